using LockPoint.CodeFixes.Reading;
using static LockPoint.CodeFixes.Conversion.Difference;

namespace LockPoint.CodeFixes.Conversion;

/// <summary>Finds where transactions would not do what the class's critical sections do.</summary>
internal sealed class Differences(LockedClass owner, Outsiders outsiders)
{
    /// <summary>Each group counts on those before it to have found nothing intolerable.</summary>
    public IEnumerable<Difference> All() =>
        OfClass().Concat(OfLock()).Concat(owner.Waits.SelectMany(wait => WaitLoops.Differences(owner, wait)))
            .Concat(OfSections()).Concat(OfState());

    private IEnumerable<Difference> OfClass()
    {
        if (owner.Parts[0].SyntaxTree.Options is CSharpParseOptions { LanguageVersion: < LanguageVersion.CSharp13 })
        {
            yield return new(null, "guarded properties need C# 13");
        }

        foreach (var part in owner.Parts)
        {
            if (owner.ModelOf(part).GetDiagnostics(part.Span, owner.Cancellation)
                .Any(error => error.DefaultSeverity == DiagnosticSeverity.Error))
            {
                yield return new(part, "the class does not compile");
            }

            if (part.DescendantTrivia(part.Span).Any(trivia => trivia.IsKind(SyntaxKind.DisabledTextTrivia)))
            {
                yield return new(part, "an #if hides some of the class");
            }
        }
    }

    private IEnumerable<Difference> OfLock()
    {
        foreach (var section in owner.Sections.Where(
            section => !Purity.HasNoEffect(owner.OperationOf(section.Lock)) || !owner.LockNamedBy(section.Lock).Is(owner.Lock)))
        {
            yield return new(section.Lock, $"{Quote(section.Lock)} may be a second lock");
        }

        var named = owner.Sections[0].Lock;
        if (owner.Lock is INamedTypeSymbol)
        {
            yield return outsiders.Locks.FirstOrDefault() is { } outside
                ? new(outside, "other code locks the object too")
                : new(named, "code in another solution that locks the object will exclude nothing", IsTolerable: true);
        }
        else if (owner.Lock is not IFieldSymbol { IsStatic: false, DeclaredAccessibility: Accessibility.Private } field
            || !field.ContainingType.Is(owner.Type) || owner.ValuesOf(field) is not [_, ..] values
            || !values.TrueForAll(IsMadeHere))
        {
            yield return new(named, $"{Quote(named)} is not a private lock that each object makes for itself");
        }
        else
        {
            foreach (var use in owner.UsesOf(field).Where(use => !IsUnderstood(use)))
            {
                yield return new(use, owner.Parts.Contains(use.FirstAncestorOrSelf<TypeDeclarationSyntax>())
                    ? $"{Quote(use)} is shared, or used in a way that is no plain critical section"
                    : "a nested type uses the lock; move that code into a method of the class");
            }
        }

        foreach (var method in owner.Nodes<AttributeSyntax>().Where(attribute => attribute.ToString().Contains("Synchronized")))
        {
            yield return new(method, "a synchronized method is no plain critical section");
        }
    }

    private bool IsMadeHere(ExpressionSyntax value) => owner.OperationOf(value) switch
    {
        IObjectCreationOperation { Type.Name: nameof(SemaphoreSlim), Arguments: var counts } =>
            counts.All(count => count.Value.ConstantValue.Value is 1),
        var made => made is IObjectCreationOperation or IArrayCreationOperation or ICollectionExpressionOperation,
    };

    private bool IsCopyOfDictionary(ExpressionSyntax value) =>
        owner.OperationOf(value) is IObjectCreationOperation { Arguments: [var first, ..] } made
        && first.Parameter?.Name is "dictionary" or "collection"
        && made.Type!.Name.EndsWith(nameof(Dictionary<,>), StringComparison.Ordinal);

    /// <summary>A collection that is its own lock may be used, but not handed to anyone who could lock it.</summary>
    private bool IsUnderstood(ExpressionSyntax use) =>
        owner.Sections.Exists(section => section.IsFrame(use))
            || owner.Waits.Concat(owner.Upkeep).Any(call => call.Contains(use))
        || (owner.IsLockState && use.Parent switch
        {
            ArgumentSyntax { Parent.Parent: { } call } => owner.SymbolOf(call) is IMethodSymbol { ContainingType: var type }
                && (KnownLibrary.IsPure(type) || KnownLibrary.IsContainer(type)),
            AssignmentExpressionSyntax assignment => assignment.Left == use,
            var user => user is MemberAccessExpressionSyntax or ElementAccessExpressionSyntax
                or CommonForEachStatementSyntax or SpreadElementSyntax,
        });

    private IEnumerable<Difference> OfSections()
    {
        foreach (var effect in owner.Sections.SelectMany(section => owner.Effects.Of(section.Body)))
        {
            var code = Quote(effect.Origin);
            var difference = effect.Deed switch
            {
                Deed.Acts or Deed.ChangesReceiver =>
                    new(effect.Origin, $"a transaction would neither lock nor undo what {code} does"),
                Deed.Asks => new(effect.Origin, $"{code} may now run again, or in two threads at once", IsTolerable: true),
                Deed.ThrowsAfterWrite => new(effect.Origin, "this exception will undo the writes before it", IsTolerable: true),
                Deed.WaitsAfterWrite =>
                    new(effect.Origin, "others see what was written before this wait, and WaitUntil would undo it"),
                Deed.ReadsBeforeWait when owner.State.Exists(effect.Member.Is) => IsInCheck(effect.Origin)
                    ? new(effect.Origin, $"this check of {code} will run again after each wait, and may throw then",
                        IsTolerable: true)
                    : new(effect.Origin, $"{code} is read before a wait, and WaitUntil would start the section afresh"),
                _ when effect.IsWrite && effect.Site.Ancestors().Any(node => node is FinallyClauseSyntax or CatchClauseSyntax
                    && owner.SectionAround(node) is not null) =>
                    new(effect.Origin, "an exception that leaves the section will undo this write too", IsTolerable: true),
                _ => (Difference?)null,
            };
            if (difference is not null)
            {
                yield return difference;
            }
        }

        // A transaction's token also ends its waits, by throwing.
        var tokens = owner.Sections.SelectMany(section => section.Body.DescendantNodes()).OfType<IdentifierNameSyntax>()
            .Where(name => owner.SymbolOf(name) is (IParameterSymbol or ILocalSymbol) and var variable
                && variable.ValueType()?.Name == nameof(CancellationToken));
        const string Throws = nameof(CancellationToken.ThrowIfCancellationRequested);
        foreach (var token in tokens.Where(token => (token.Parent as MemberAccessExpressionSyntax)?.Name.ToString() != Throws))
        {
            yield return new(token, $"a transaction would throw once {Quote(token)} is cancelled");
        }
    }

    /// <summary>Whether the read only decides whether to throw. To throw later is as if the call had come later.</summary>
    private static bool IsInCheck(SyntaxNode read) => read.FirstAncestorOrSelf<StatementSyntax>() switch
    {
        IfStatementSyntax { Else: null, Statement: var then } =>
            then is ThrowStatementSyntax or BlockSyntax { Statements: [ThrowStatementSyntax] },
        ExpressionStatementSyntax { Expression: InvocationExpressionSyntax call } =>
            call.Expression.GetLastToken().ValueText.StartsWith("ThrowIf", StringComparison.Ordinal),
        var statement => statement is ThrowStatementSyntax,
    };

    private IEnumerable<Difference> OfState()
    {
        if (owner.State.Count == 0)
        {
            yield return new(null, "its critical sections change none of its fields");
        }

        foreach (var member in owner.State)
        {
            var declaration = owner.DeclarationOf(member);
            var isCollection = owner.CollectionIn(member) is not null;
            var writer = isCollection || member is IFieldSymbol ? member : ((IPropertySymbol)member).SetMethod;
            if (writer is { DeclaredAccessibility: not Accessibility.Private } and not IMethodSymbol { IsInitOnly: true })
            {
                yield return new(declaration, $"other code can change '{member.Name}' without the lock");
            }

            foreach (var value in owner.ValuesOf(member).Where(_ => isCollection))
            {
                if (value.Parent is AssignmentExpressionSyntax && !LockedClass.IsInConstructor(value))
                {
                    yield return new(value, $"the collection '{member.Name}' is replaced; use Clear");
                }
                else if (!IsMadeHere(value) || IsCopyOfDictionary(value))
                {
                    yield return new(value, $"'{member.Name}' starts as another collection; make an empty one, and fill it");
                }
            }

            foreach (var index in owner.UsesOf(member).Where(_ => member.ValueType() is IArrayTypeSymbol)
                .Select(use => use.Parent).OfType<ElementAccessExpressionSyntax>())
            {
                if (index.ArgumentList.Arguments.Any(argument => owner.SymbolOf(argument.Expression) is IParameterSymbol))
                {
                    yield return new(index, "a bad index will throw ArgumentOutOfRangeException", IsTolerable: true);
                }
            }
        }

        var entries = owner.Nodes<SyntaxNode>().Where(IsEntry);
        foreach (var write in entries.SelectMany(owner.Effects.Of)
            .Where(effect => effect is { IsWrite: true, IsLocked: false } && owner.State.Exists(effect.Member.Is)))
        {
            yield return new(write.Origin, $"'{write.Member!.Name}' is changed without the lock");
        }
    }

    /// <summary>Whether it is the code of a function that others can call once the object is constructed.</summary>
    private bool IsEntry(SyntaxNode code)
    {
        var declaration = code switch
        {
            MethodDeclarationSyntax or AccessorDeclarationSyntax => code,
            ArrowExpressionClauseSyntax => code.Parent as BasePropertyDeclarationSyntax,
            _ => null,
        };
        return declaration is not null && owner.ModelOf(code).GetDeclaredSymbol(declaration, owner.Cancellation) is
            ({ DeclaredAccessibility: not Accessibility.Private }
                or IMethodSymbol { ExplicitInterfaceImplementations: [_, ..] })
            and not IMethodSymbol { IsInitOnly: true };
    }
}
