using System.CommandLine;

return new RootCommand("Judges transaction histories.").Parse(args).Invoke();
