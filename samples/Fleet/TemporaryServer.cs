using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Fleet;

/// <summary>A PostgreSQL server on loopback, made from the installed binaries and deleted when disposed. The tests and the benchmark use it too.</summary>
internal sealed class TemporaryServer : IDisposable
{
    public const string HowToInstall = "PostgreSQL is not installed: initdb and pg_ctl are neither in /usr/lib/postgresql/*/bin nor on the PATH. "
        + "Install it with 'apt-get install postgresql', 'brew install postgresql' or the installer from postgresql.org.";

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static readonly string? RunAs = !OperatingSystem.IsWindows() && Environment.IsPrivilegedProcess ? "nobody" : null;
    private static readonly string? Binaries = FindBinaries();

    private readonly string folder = Path.Combine(RunAs is null ? Path.GetTempPath() : "/tmp", $"lockpoint-{Guid.NewGuid():N}");
    private readonly string password;
    private readonly int port = FreePort();

    /// <param name="settings">Lines for postgresql.conf.</param>
    public TemporaryServer(params string[] settings)
        : this(primary: null, settings)
    {
    }

    private TemporaryServer(TemporaryServer? primary, string[] settings)
    {
        password = primary?.password ?? Guid.NewGuid().ToString("N");
        _ = OperatingSystem.IsWindows() ? Directory.CreateDirectory(folder) : Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        try
        {
            var passwordFile = Path.Combine(folder, "password");
            File.WriteAllText(passwordFile, password);
            if (RunAs is not null)
            {
                Run("chown", user: null, "-R", RunAs, folder);
            }

            if (primary is null)
            {
                Run(Tool("initdb"), RunAs, "-D", DataFolder, "-U", "postgres", "-A", "password", "--pwfile", passwordFile, "-E", "UTF8", "--no-locale", "--no-sync");
            }
            else
            {
                var from = $"host=127.0.0.1 port={primary.port} user=postgres password={password}";
                Run(Tool("pg_basebackup"), RunAs, "-D", DataFolder, "-d", from, "--write-recovery-conf", "--checkpoint=fast", "--no-sync");
            }

            File.AppendAllLines(
                Path.Combine(DataFolder, "postgresql.conf"), ["listen_addresses = '127.0.0.1'", $"port = {port}", "unix_socket_directories = ''", "fsync = off", .. settings]);
            Start();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public static bool IsInstalled => Binaries is not null;

    /// <summary>For the superuser.</summary>
    public string ConnectionString => $"Host=127.0.0.1;Port={port};Username=postgres;Password={password};SSL Mode=Disable"
        + (typeof(Npgsql.NpgsqlConnection).Assembly.GetName().Version!.Major >= 10 ? ";GSS Encryption Mode=Disable" : "");

    public string DataFolder => Path.Combine(folder, "data");

    private string Log => Path.Combine(folder, "log");

    public void Start() => Run(Tool("pg_ctl"), RunAs, "start", "-D", DataFolder, "-l", Log, "--wait");

    /// <summary>Makes a copy that follows this server.</summary>
    public TemporaryServer StartStandby() => new(this, ["synchronous_standby_names = ''"]);

    public void Promote() => Run(Tool("pg_ctl"), RunAs, "promote", "-D", DataFolder, "--wait");

    /// <summary>Stops it at once, with no checkpoint.</summary>
    public void Crash() => Run(Tool("pg_ctl"), RunAs, "stop", "-D", DataFolder, "-m", "immediate", "--wait");

    public void Dispose()
    {
        if (File.Exists(Path.Combine(DataFolder, "postmaster.pid")))
        {
            Crash();
        }

        Directory.Delete(folder, recursive: true);
    }

    private static string Tool(string name) => Path.Combine(Binaries ?? throw new InvalidOperationException(HowToInstall), name);

    private static string? FindBinaries()
    {
        const string Debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(Debian) ? Directory.GetDirectories(Debian) : [];
        var suffix = OperatingSystem.IsWindows() ? ".exe" : "";
        return versions.OrderByDescending(version => int.TryParse(Path.GetFileName(version), out var number) ? number : 0).Select(version => Path.Combine(version, "bin"))
            .Concat((Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries))
            .FirstOrDefault(place => IsThere(Path.Combine(place, "initdb" + suffix)) && IsThere(Path.Combine(place, "pg_ctl" + suffix)));

        // File.Exists is also true of a link to something that has been uninstalled.
        static bool IsThere(string file) => File.Exists(file) && File.ResolveLinkTarget(file, returnFinalTarget: true) is not { Exists: false };
    }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private void Run(string program, string? user, params string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { UserName = user ?? "", WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true })!;
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} failed: {process.StandardError.ReadToEnd()}{(File.Exists(Log) ? File.ReadAllText(Log) : "")}");
        }
    }
}
