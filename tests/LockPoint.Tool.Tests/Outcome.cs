using System.Text;

namespace LockPoint.Tool.Tests;

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public static Outcome Of(string input, params string[] args)
    {
        using StringWriter output = new(), error = new();
        int code = new CommandLine(() => new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error, showProgress: false).Run(args);
        return new Outcome(code, output.ToString().ReplaceLineEndings("\n").TrimEnd(), error.ToString());
    }

    public static Outcome Check(string input, string format = "text") => Of(input, "check", "-", "--format", format);
}
