namespace LockPoint.Analyzers.Model;

/// <summary>What the analyzer knows about frameworks that find methods by reflection and let the outside world call them.</summary>
internal static class Frameworks
{
    private static readonly Dictionary<string, string> Publishers = new()
    {
        ["Microsoft.AspNetCore.Mvc.ControllerBase"] = "a controller",
        ["Microsoft.AspNetCore.Mvc.ControllerAttribute"] = "a controller",
        ["System.Web.Mvc.ControllerBase"] = "a controller",
        ["System.Web.Http.ApiController"] = "a controller",
        ["Microsoft.AspNetCore.SignalR.Hub"] = "a hub",
        ["Microsoft.AspNet.SignalR.Hub"] = "a hub",
        ["Microsoft.AspNetCore.Mvc.RazorPages.PageModel"] = PageModel,
        ["Microsoft.AspNetCore.Mvc.RazorPages.PageBase"] = PageModel,
        ["Microsoft.AspNetCore.Mvc.RazorPages.Infrastructure.PageModelAttribute"] = PageModel,
        ["Microsoft.AspNetCore.Mvc.ViewComponent"] = ViewComponent,
        ["Microsoft.AspNetCore.Mvc.ViewComponentAttribute"] = ViewComponent,
    };

    /// <summary>Attributes by which a framework finds the methods that it calls.</summary>
    private static readonly HashSet<string> Markers =
    [
        "Microsoft.JSInterop.JSInvokableAttribute",
        "Microsoft.Azure.Functions.Worker.FunctionAttribute",
        "Microsoft.Azure.WebJobs.FunctionNameAttribute",
        "Microsoft.SemanticKernel.KernelFunctionAttribute",
        "ModelContextProtocol.Server.McpServerToolAttribute",
        "CommunityToolkit.Mvvm.Input.RelayCommandAttribute",
        "System.ServiceModel.OperationContractAttribute",
        "CoreWCF.OperationContractAttribute",
    ];

    /// <summary>The web frameworks' attributes that only describe a method.</summary>
    private static readonly HashSet<string> Descriptions =
    [
        "ApiExplorerSettingsAttribute", "EndpointDescriptionAttribute", "EndpointGroupNameAttribute", "EndpointNameAttribute",
        "EndpointSummaryAttribute", "ExcludeFromDescriptionAttribute", "ProducesDefaultResponseTypeAttribute",
        "ProducesErrorResponseTypeAttribute", "ProducesResponseTypeAttribute", "TagsAttribute",
    ];

    private static readonly string[] WebNamespaces = ["Microsoft.AspNetCore.", "Microsoft.AspNet.", "System.Web."];

    private const string PageModel = "a page model";
    private const string ViewComponent = "a view component";

    /// <summary>What kind of class publishes a public instance method of this name, or null if the type does not.</summary>
    public static string? PublisherOf(INamedTypeSymbol type, string method, Compilation compilation)
    {
        var kind = type.SelfAndBases()
            .SelectMany(level => level.GetAttributes().SelectMany(attribute => attribute.AttributeClass.SelfAndBases()).Prepend(level))
            .Select(marker => Publishers.TryGetValue(marker.FullName(), out var known) ? known : null)
            .FirstOrDefault(known => known is not null);
        if (kind is null
            && type is { DeclaredAccessibility: Accessibility.Public, ContainingType: null, IsAbstract: false, IsGenericType: false }
            && type.Name.EndsWith("Controller", StringComparison.OrdinalIgnoreCase)
            && compilation.ReferencedAssemblyNames.Any(reference => reference.Name == "Microsoft.AspNetCore.Mvc.Core"))
        {
            kind = "a controller";
        }

        return kind switch
        {
            PageModel when !IsPageHandler(method) => null,
            ViewComponent when method is not ("Invoke" or "InvokeAsync") => null,
            "a controller" when type.SelfAndBases().Any(level => level.HasAttributeNamed("NonControllerAttribute")) => null,
            _ => kind,
        };
    }

    /// <summary>Whether the attribute gives a route, a filter or an authorization, or hides the method.</summary>
    public static bool Protects(AttributeData attribute) =>
        attribute.AttributeClass is { } type && !Descriptions.Contains(type.Name)
        && type.SelfAndBases().Concat(type.AllInterfaces).Any(level => IsOfTheWeb(level) || level.Name.Contains("Authoriz"));

    /// <summary>Whether a parameter's attribute says where its value comes from, or which values are let in.</summary>
    public static bool Binds(AttributeData attribute) => Protects(attribute)
        || attribute.AttributeClass.SelfAndBases().Any(level => level.FullName()
            is "System.ComponentModel.DataAnnotations.ValidationAttribute"
            or "Microsoft.Extensions.DependencyInjection.FromKeyedServicesAttribute");

    /// <summary>Whether the framework has just deserialized the argument, so that nobody else has it.</summary>
    public static bool IsDeserialized(IParameterSymbol parameter) =>
        parameter.HasAttributeNamed("FromBodyAttribute") || parameter.HasAttributeNamed("FromFormAttribute");

    public static bool Hides(AttributeData attribute) => attribute.AttributeClass?.Name is "NonActionAttribute" or "NonHandlerAttribute";

    public static bool Publishes(AttributeData attribute) => Markers.Contains(attribute.AttributeClass.FullName());

    private static bool IsOfTheWeb(INamedTypeSymbol type) =>
        type.FullName() is var name && Array.Exists(WebNamespaces, space => name.StartsWith(space, StringComparison.Ordinal));

    /// <summary>Razor Pages takes the word after <c>On</c> for the HTTP method, whatever it is.</summary>
    private static bool IsPageHandler(string method) => method.StartsWith("On", StringComparison.Ordinal) && method.Length > 2;
}
