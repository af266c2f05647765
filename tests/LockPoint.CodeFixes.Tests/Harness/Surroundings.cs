using Basic.Reference.Assemblies;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.CodeAnalysis;

namespace LockPoint.CodeFixes.Tests.Harness;

/// <summary>What every example is compiled with. The resources are the ones that the rules' index shows.</summary>
internal static class Surroundings
{
    public const string Usings = """
        global using System;
        global using System.Collections.Generic;
        global using System.Collections.Immutable;
        global using System.Threading;
        global using System.IO;
        global using System.Linq;
        global using System.Threading.Tasks;
        global using LockPoint;
        """;

    public static MetadataReference[] References { get; } =
    [
        .. Net100.References.All,
        .. new[] { typeof(Transaction), typeof(ControllerBase), typeof(IActionResult), typeof(AuthorizeAttribute), typeof(IAuthorizeData), typeof(HttpContext) }
            .Select(type => MetadataReference.CreateFromFile(type.Assembly.Location)),
    ];

    public static string Resources { get; } = Page("docs/rules/README.md").CodeUnder("The examples' resources");

    public static string Page(string path) => File.ReadAllText(Path.Combine(AppContext.BaseDirectory, path));

    public static string CodeUnder(this string page, string heading) => page.Split($"## {heading}\n")[1].Split("```csharp\n")[1].Split("```")[0];
}
