using LockPoint.Analyzers.Flow.Events;
using LockPoint.Analyzers.Flow.Solving;
using LockPoint.Analyzers.Model;
using Microsoft.CodeAnalysis.Operations;

namespace LockPoint.Analyzers.Rules;

/// <summary>LP4008: a body that itself ends the database transaction that it enlists, or closes its connection.</summary>
internal static class EnlistRules
{
    public static void Check(IEnumerable<IInvocationOperation> enlistments, ISymbol owner, Reporter report)
    {
        foreach (var argument in enlistments.SelectMany(call => call.Arguments))
        {
            var all = argument.Ancestors().Last().Descendants().ToList();
            var enlisted = (argument.Value.Unconverted() as ILocalReferenceOperation)?.Local;
            var begun = enlisted is null
                ? argument.Value
                : all.OfType<IVariableDeclaratorOperation>().FirstOrDefault(declarator => declarator.Symbol.Is(enlisted));
            var connection = begun.DescendantsAndSelf().OfType<IInvocationOperation>()
                .Where(call => call.TargetMethod.Name.StartsWith("BeginTransaction", StringComparison.Ordinal))
                .Select(call => (call.Instance as ILocalReferenceOperation)?.Local)
                .FirstOrDefault();

            void Report(ILocalSymbol local, SyntaxNode cause, string fate, string remedy) =>
                report.Add(new Finding(Descriptors.EnlistedIsEnded, new Site(argument.Value.Syntax), local.Name, fate, remedy)
                {
                    Cause = new Site(cause),
                });

            if (EndOf(enlisted, all, owner) is { } end)
            {
                Report(enlisted!, end, "ended", "leave its commit and its disposal to LockPoint");
            }
            else if (EndOf(connection, all, owner) is { } close)
            {
                Report(connection!, close, "closed", "open it outside the transaction, or dispose it in OnCommit and OnRollback");
            }
        }
    }

    /// <summary>The <c>using</c> or the call that ends the local inside a transaction's body.</summary>
    private static SyntaxNode? EndOf(ILocalSymbol? local, List<IOperation> all, ISymbol owner)
    {
        bool IsInBody(IOperation operation) => operation.EnclosingFunctions(owner).FirstOrDefault()?.TakesTransaction() == true;

        return local is null ? null : all.Find(operation => Ends(operation, local) && IsInBody(operation))?.Syntax;
    }

    /// <summary>A rollback to a savepoint, which takes a name, ends nothing.</summary>
    private static bool Ends(IOperation operation, ILocalSymbol local) => operation switch
    {
        IVariableDeclaratorOperation { Symbol.IsUsing: true } declarator => declarator.Symbol.Is(local),
        IUsingOperation scope => (scope.Resources.Unconverted() as ILocalReferenceOperation)?.Local.Is(local) == true,
        IInvocationOperation { Instance: ILocalReferenceOperation receiver, TargetMethod: var method } =>
            receiver.Local.Is(local)
            && method.Name.Replace("Async", "") is "Commit" or "Rollback" or "Dispose" or "Close"
            && method.Parameters.All(parameter => parameter.Type.SpecialType != SpecialType.System_String)
            && !operation.Ancestors().Any(ancestor => ancestor is ICatchClauseOperation),
        _ => false,
    };
}
