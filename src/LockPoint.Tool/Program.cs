using System.Text;
using LockPoint.Tool;

// Reports are UTF-8 whatever the console's code page, so that a redirected page or graph is valid.
using var output = Console.IsOutputRedirected ? new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false)) : Console.Out;
return new CommandLine(Console.OpenStandardInput, output, Console.Error, showProgress: !Console.IsErrorRedirected).Run(args);
