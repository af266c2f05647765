using static LockPoint.Analyzers.Model.CollectionUse;

namespace LockPoint.Analyzers.Model;

/// <summary>
/// All that is known of .NET's libraries. A row names types, then members by their metadata names, then facts. A star
/// stands for every member of a type, or every type of a namespace. A method with any row calls none of the user's code
/// but what its rows say, its delegates, and the members of the interfaces that it is given.
/// </summary>
internal static partial class LibraryTable
{
    public const string Every = "*";

    private const string Tasks = "System.Threading.Tasks.Task System.Threading.Tasks.ValueTask";
    private const string Http = "System.Net.Http.Json.HttpClientJsonExtensions";
    private const string Contracts =
        "System.Runtime.Serialization.XmlObjectSerializer System.Runtime.Serialization.DataContractSerializer";

    private const string Scalars =
        "System.Boolean System.Char System.SByte System.Byte System.Int16 System.UInt16 System.Int32 System.UInt32 "
        + "System.Int64 System.UInt64 System.IntPtr System.UIntPtr System.Single System.Double System.Decimal System.String "
        + "System.DateTime System.DateTimeOffset System.DateOnly System.TimeOnly System.TimeSpan System.Guid System.Enum";

    private static readonly Dictionary<(string Owner, string Member), LibraryFacts> Rows = [];

    static LibraryTable()
    {
        AddCollections();
        AddQueries();
        AddValues();
        AddThreads();
        AddKeepers();
        AddSerializers();
        AddOutput();
    }

    public static LibraryFacts? Find(string owner, string member) => Rows.TryGetValue((owner, member), out var facts) ? facts : null;

    private static void Add(string owners, string members, params LibraryFacts[] facts)
    {
        var row = facts.Aggregate(new LibraryFacts(), (all, fact) => all.And(fact));
        foreach (var key in owners.Split(' ').SelectMany(owner => members.Split(' ').Select(member => (owner, member))))
        {
            Rows[key] = Rows.TryGetValue(key, out var earlier) ? earlier.And(row) : row;
        }
    }

    private static void AddValues()
    {
        Add($"{Scalars} System.Math System.MathF System.Nullable", Every, Does.Compute | Does.KeepNothing, Reads);
        Add("System.Guid", "NewGuid CreateVersion7", Does.Vary);
        Add("System.DateTime System.DateTimeOffset", "get_Now get_UtcNow", Does.Vary);
        Add("System.DateTime", "get_Today", Does.Vary);
        Add("System.Math", "Min", Intrinsic.Min);
        Add("System.Math", "Max", Intrinsic.Max);
        Add("System.Nullable", "get_HasValue", Intrinsic.HasValue);
        Add("System.Nullable", "get_Value", Intrinsic.NullableValue);
        Add("System.Nullable System.Tuple System.ValueTuple System.Object System.ValueType", "Equals GetHashCode", Calls.Equality);
        Add("System.Nullable System.Object System.Convert", "ToString", Calls.Format, Reads);
        Add("System.Object", "ReferenceEquals", Intrinsic.ReferenceEquals);
        Add("System.Object", ".ctor GetType MemberwiseClone");
        Add("System.Tuple System.ValueTuple", "Create .ctor");
        Add("System.ValueTuple", "CompareTo", Calls.Order);
        Add("System.Tuple", "get_Item1 get_Item2 get_Item3 get_Item4 get_Item5 get_Item6 get_Item7", Intrinsic.Field);
        Add("System.HashCode", Every, Calls.Equality, Does.KeepNothing);
        Add("System.IDisposable", "Dispose", Intrinsic.Dispose);
        Add("System.Index System.Range System.WeakReference System.GC System.Random System.Type", Every);
        Add("System.Random", "Shuffle", Reorders, Does.Fill);
        Add("System.Random", "GetItems", ViewShape.Filtered);
        Add("System.Buffer", "BlockCopy", Does.Fill);
        Add("System.ArgumentNullException System.ObjectDisposedException", Every, Does.KeepNothing, Reads);
        Add("System.ArgumentException System.ArgumentOutOfRangeException", Every, Does.KeepNothing, Reads);
        Add("System.ArgumentOutOfRangeException", Every, Calls.Equality | Calls.Order | Calls.Format);
        Add("System.ArgumentNullException System.ArgumentException System.ArgumentOutOfRangeException",
            "ThrowIfEqual ThrowIfGreaterThan ThrowIfGreaterThanOrEqual ThrowIfLessThan ThrowIfLessThanOrEqual ThrowIfNegative "
            + "ThrowIfNegativeOrZero ThrowIfNotEqual ThrowIfNull ThrowIfNullOrEmpty ThrowIfNullOrWhiteSpace ThrowIfZero", Intrinsic.Guard);
        Add("System.Threading.CancellationToken", "ThrowIfCancellationRequested", Intrinsic.Guard);
        Add("System.Runtime.CompilerServices.RuntimeHelpers", Every, Reads);

        Add("System.String", "Concat Format Join", Calls.Format);
        Add("System.Text.StringBuilder System.Runtime.CompilerServices.DefaultInterpolatedStringHandler", Every, Calls.Format, Reads);
        Add("System.Text.StringBuilder.AppendInterpolatedStringHandler", Every, Calls.Format, Reads);
        Add("System.Text.StringBuilder",
            "Append AppendFormat AppendJoin AppendLine Clear Insert Remove Replace set_Chars set_Length", Does.Change);
        Add("System.Diagnostics.Debug System.Diagnostics.Trace Microsoft.Extensions.Logging.*", Every, Calls.Format, Reads);

        Add("System.Text.Json.Nodes.JsonNode", "ReplaceWith set_Item", Does.Change);
        Add("System.Text.Json.Nodes.JsonObject", "Add Clear Insert Remove RemoveAt SetAt TryAdd", Does.Change);
        Add("System.Text.Json.Nodes.JsonArray", "Add Clear Insert Remove RemoveAll RemoveAt RemoveRange", Does.Change);
        Add("System.Xml.Linq.XContainer", "Add AddFirst RemoveNodes ReplaceNodes", Does.Change, Calls.Format);
        Add("System.Xml.Linq.XElement",
            "RemoveAll RemoveAttributes SetAttributeValue SetElementValue SetValue set_Value", Does.Change, Calls.Format);
        Add("System.Data.DataRow", "Delete set_Item", Does.Change);
        Add("System.Data.DataRowCollection", "Add Clear InsertAt Remove RemoveAt", Does.Change);
    }

    private static void AddThreads()
    {
        const string Threading = "System.Threading.";
        Add($"{Tasks} System.Runtime.CompilerServices.TaskAwaiter System.Runtime.CompilerServices.ValueTaskAwaiter",
            Every, Provenance.Same);
        Add("System.Runtime.CompilerServices.ConfiguredTaskAwaitable.ConfiguredTaskAwaiter", "GetResult", Provenance.Same);
        Add(Tasks, "ConfigureAwait", Intrinsic.Identity);
        Add($"{Threading}Tasks.ValueTask", "AsTask", Intrinsic.Identity);
        Add($"{Threading}Tasks.TaskAsyncEnumerableExtensions System.Runtime.CompilerServices.ConfiguredCancelableAsyncEnumerable",
            "ConfigureAwait WithCancellation", Intrinsic.Identity);
        Add($"{Threading}Interlocked {Threading}Volatile System.Collections.Immutable.ImmutableInterlocked", Every, Does.StoreAtomically);
        Add($"{Threading}LazyInitializer", Every, Does.StoreAtomically);
        Add($"{Threading}Monitor {Threading}AsyncLocal {Threading}Tasks.TaskCompletionSource", Every, Reads);

        Add($"{Threading}Tasks.Task", "Run ContinueWith .ctor", Does.RunElsewhere);
        Add($"{Threading}Tasks.TaskFactory {Threading}Tasks.Parallel System.Linq.ParallelEnumerable", Every, Does.RunElsewhere);
        Add($"{Threading}Thread {Threading}ThreadPool {Threading}SynchronizationContext", Every, Does.RunElsewhere);
        Add($"{Threading}Timer", Every, Does.RunElsewhere | Does.Tick);
        Add($"{Threading}CancellationToken", "Register UnsafeRegister", Does.RunElsewhere | Does.Tick);
        Add("System.TimeProvider", "CreateTimer", Does.RunElsewhere | Does.Tick);
        Add($"{Threading}CancellationToken", "UnsafeRegister", Does.DropContext);
        Add($"{Threading}ThreadPool", "UnsafeQueueUserWorkItem UnsafeRegisterWaitForSingleObject", Does.DropContext);
        Add("System.Timers.Timer", "Start set_Enabled", Does.StartKept);
        Add("System.IProgress", "Report", Does.StartKept | Does.Send);

        Add($"{Threading}Channels.ChannelWriter", "Complete TryComplete TryWrite WriteAsync", Does.Send);
        Add($"{Threading}Channels.ChannelReader", "ReadAllAsync ReadAsync TryRead", Does.Send);
        Add("System.Collections.Concurrent.BlockingCollection", "Add CompleteAdding Take TryAdd TryTake", Does.Send);
        Add($"{Threading}Tasks.Dataflow.DataflowBlock", "Post SendAsync", Does.Send);
        Add($"{Threading}Monitor {Threading}SemaphoreSlim", "Wait WaitAsync", Does.Wait);
        Add($"{Threading}Channels.ChannelReader", "ReadAllAsync ReadAsync WaitToReadAsync", Does.Wait);
        Add($"{Threading}Channels.ChannelWriter", "WaitToWriteAsync", Does.Wait);
        Add("System.Collections.Concurrent.BlockingCollection", "GetConsumingEnumerable Take", Does.Wait);
        Add($"{Threading}SpinWait", "SpinUntil", Does.Wait);
        Add($"{Threading}SpinWait", "SpinOnce", Does.Pause);
        Add($"{Threading}Thread", "Sleep SpinWait Yield", Does.Pause);
        Add($"{Threading}Tasks.Task", "Delay Yield", Does.Pause);
        Add($"{Threading}Tasks.TaskCompletionSource", "get_Task", Does.Pause);
        Add($"{Threading}PeriodicTimer", "WaitForNextTickAsync", Does.Pause);
        Add($"{Threading}WaitHandle", "WaitAll WaitAny WaitOne", Does.Pause);
        Add($"{Threading}ManualResetEventSlim {Threading}CountdownEvent", "Wait", Does.Pause);
        Add("System.IObserver", "OnCompleted OnError OnNext", Does.Send);
    }

    private static void AddKeepers()
    {
        const string Services = "Microsoft.Extensions.DependencyInjection.";
        Add("System.Lazy System.Threading.ThreadLocal System.Runtime.CompilerServices.ConditionalWeakTable", Every);
        Add("System.Lazy System.Threading.ThreadLocal", "get_Value", Provenance.Kept, Does.RunKept);
        Add("System.Threading.LazyInitializer", "EnsureInitialized", Provenance.Kept);
        Add("System.Collections.Concurrent.ConcurrentDictionary System.Collections.Immutable.ImmutableInterlocked",
            "GetOrAdd AddOrUpdate", Provenance.Kept);
        Add("System.Runtime.CompilerServices.ConditionalWeakTable", "GetValue GetOrAdd GetOrCreateValue", Provenance.Kept);
        Add("System.IServiceProvider", "GetService", Provenance.Kept);
        Add("Microsoft.Extensions.Caching.Memory.CacheExtensions", "GetOrCreate GetOrCreateAsync", Provenance.Kept);
        Add($"{Services}ServiceProviderServiceExtensions", "GetService GetRequiredService", Provenance.Kept);
        Add($"{Services}ServiceProviderKeyedServiceExtensions", "GetKeyedService GetRequiredKeyedService", Provenance.Kept);
    }

    private static void AddSerializers()
    {
        const string Web = "Microsoft.AspNetCore.";
        Add("System.Reflection.*", Every, Does.Reflect);
        Add("System.Activator", "CreateInstance", Provenance.New);
        Add("System.Text.Json.JsonSerializer",
            "Serialize SerializeAsync SerializeToDocument SerializeToElement SerializeToNode SerializeToUtf8Bytes", Does.Serialize, Reads);
        Add("System.Text.Json.JsonSerializer", "Deserialize DeserializeAsync DeserializeAsyncEnumerable", Provenance.New);
        Add("System.Xml.Serialization.XmlSerializer", "Serialize", Does.Serialize);
        Add("System.Xml.Serialization.XmlSerializer", "Deserialize", Provenance.New);
        Add(Contracts, "WriteObject", Does.Serialize);
        Add(Contracts, "ReadObject", Provenance.New);
        Add(Http, "PatchAsJsonAsync PostAsJsonAsync PutAsJsonAsync", Does.Serialize | Does.Output);
        Add(Http, "GetFromJsonAsync DeleteFromJsonAsync GetFromJsonAsAsyncEnumerable", Provenance.New, Does.Output);
        Add($"System.Net.Http.Json.HttpContentJsonExtensions {Web}Http.HttpRequestJsonExtensions", "ReadFromJsonAsync", Provenance.New);
        Add("Newtonsoft.Json.Linq.JToken", "ToObject", Provenance.New);
        Add($"{Web}Http.HttpResponseJsonExtensions", "WriteAsJsonAsync", Does.Serialize);
        Add($"{Web}SignalR.ClientProxyExtensions", "SendAsync", Does.Serialize | Does.Send);

        Add($"{Web}Http.Results {Web}Http.TypedResults System.Net.Http.Json.JsonContent", Every, Does.SerializeLater);
        Add($"{Web}Mvc.JsonResult {Web}Mvc.ObjectResult {Web}Mvc.OkObjectResult", ".ctor", Does.SerializeLater);
        Add($"{Web}Mvc.ControllerBase",
            "Accepted AcceptedAtAction AcceptedAtRoute BadRequest Conflict Created CreatedAtAction CreatedAtRoute NotFound Ok "
            + "StatusCode Unauthorized UnprocessableEntity", Does.SerializeLater);
        Add($"{Web}Mvc.Controller", "Json PartialView View ViewComponent", Does.SerializeLater);
    }

    private static void AddOutput()
    {
        Add("System.Console System.IO.TextWriter", Every, Calls.Format, Does.KeepNothing, Reads);
        Add("System.Console", "Write WriteLine", Does.Output);
        Add("System.IO.TextWriter", "Write WriteAsync WriteLine WriteLineAsync", Does.Output);
        Add("System.IO.Stream", "Write WriteAsync WriteByte", Does.Output, Reads);
        Add("System.IO.File",
            "AppendAllBytes AppendAllBytesAsync AppendAllLines AppendAllLinesAsync AppendAllText AppendAllTextAsync AppendText "
            + "Copy Create CreateSymbolicLink CreateText Delete Move OpenWrite Replace WriteAllBytes WriteAllBytesAsync "
            + "WriteAllLines WriteAllLinesAsync WriteAllText WriteAllTextAsync", Does.Output, Reads);
        Add("System.IO.Directory", "CreateDirectory CreateSymbolicLink CreateTempSubdirectory Delete Move", Does.Output);
        Add("System.IO.FileInfo", "AppendText CopyTo Create CreateText Delete MoveTo OpenWrite Replace", Does.Output);
        Add("System.IO.DirectoryInfo", "Create CreateSubdirectory Delete MoveTo", Does.Output);
        Add("System.IO.FileSystemInfo", "CreateAsSymbolicLink Delete", Does.Output);
        Add("System.Net.Http.HttpClient",
            "DeleteAsync GetAsync GetByteArrayAsync GetStreamAsync GetStringAsync PatchAsync PostAsync PutAsync Send SendAsync",
            Does.Output);
        Add("System.Net.Sockets.Socket", "Send SendAsync SendFile SendFileAsync SendPacketsAsync SendTo SendToAsync", Does.Output);
        Add("System.Net.Sockets.UdpClient System.Net.Mail.SmtpClient", "Send SendAsync", Does.Output);
        Add("System.Net.Mail.SmtpClient", "SendMailAsync", Does.Output);
        Add("System.Diagnostics.Process", "Start Kill", Does.Output);

        Add("System.Data.IDbCommand", "ExecuteNonQuery", Does.Command);
        Add("System.Data.Common.DbCommand System.Data.Common.DbBatch", "ExecuteNonQuery ExecuteNonQueryAsync", Does.Command);
        Add("Microsoft.EntityFrameworkCore.DbContext", "SaveChanges SaveChangesAsync", Does.Command);
    }
}
