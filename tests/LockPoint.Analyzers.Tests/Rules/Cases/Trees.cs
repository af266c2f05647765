#pragma warning disable LP5001, LP5002

public partial class Trees
{
    [Transaction(Protocol.Tree)]
    public int InferredWalk(Transaction tx, Twig root, int key)
    {
        var node = root;
        while (node is not null && node.Key != key) node = key < node.N ? node.L : node.R;
        return node?.N ?? 0;
    }

    private static int Sum(Twig? node) => node is null ? 0 : node.N + Sum(node.L) + Sum(node.R);

    [Transaction(Protocol.Tree)]
    public int InferredRecursion(Transaction tx, Twig root)
    {
        return Sum(root);
    }

    [Transaction(Protocol.Tree)]
    public void Rotates(Transaction tx, Twig parent)
    {
        var top = parent.L!;
        var next = top.R!;
        top.R = next.L;
        next.L = top;
        parent.L = next;
        top.N++;
    }

    [Transaction(Protocol.Tree)]
    public void Removes(Transaction tx, Twig parent)
    {
        var gone = parent.L!;
        parent.L = null;
        gone.N = 0;
    }

    [Transaction(Protocol.Tree)]
    public void Inserts(Transaction tx, Twig parent)
    {
        var added = new Twig { L = parent.L };
        parent.L = added;
        added.L!.N++;
    }

    [Transaction(Protocol.Tree)]
    public void NodesBetweenAreInferred(Transaction tx, Rung low)
    {
        low.Up!.Up!.N++;
        low.N++;
    }

    [Transaction(Protocol.Tree)]
    public void InferredClimb(Transaction tx, Rung low)
    {
        low.N++;
        low.Up!.N++; // LP2001
    }

    [Transaction(Protocol.Tree)]
    public void UnrelatedParameters(Transaction tx, Twig a, Twig b)
    {
        tx.Lock(a, Exclusive);
        tx.Lock(b, Exclusive); // LP9001
    }

    [Transaction(Protocol.Tree)]
    public void SecondStartAfterLettingGo(Transaction tx, Twig a, Twig b)
    {
        tx.Lock(a, Exclusive);
        tx.Unlock(a);
        tx.Lock(b, Exclusive); // LP2001
    }

    [Transaction(Protocol.Tree)]
    public void SiblingAfterTheParentWent(Transaction tx, Twig root)
    {
        tx.Lock(root, Exclusive);
        var (left, right) = (root.L!, root.R!);
        tx.Lock(left, Exclusive);
        tx.Unlock(root);
        tx.Lock(right, Exclusive); // LP2001
    }

    [Transaction(Protocol.Tree)]
    public void ReadsAReleasedNode(Transaction tx, Twig root)
    {
        tx.Lock(root, Exclusive);
        tx.Lock(root.L!, Exclusive);
        tx.Unlock(root);
        _ = root.N; // LP2002
    }

    [Transaction(Protocol.Tree)]
    public void RelocksThroughTheLink(Transaction tx, Twig root)
    {
        tx.Lock(root, Exclusive);
        tx.Lock(root.L!, Exclusive);
        tx.Unlock(root.L!);
        if (root.N > 0) root.N++;
        tx.Lock(root.L!, Exclusive); // LP2002
    }

    [Transaction(Protocol.Tree)]
    public void DowngradesANode(Transaction tx, Twig root)
    {
        tx.Lock(root, Exclusive);
        tx.Downgrade(root); // LP2003
    }

    [Transaction(Protocol.Tree, InferLocks = false)]
    public void LoopReleasesTooSoon(Transaction tx, Twig root)
    {
        var node = root;
        tx.Lock(node, Exclusive);
        while (node.L is { } next)
        {
            tx.Unlock(node);
            tx.Lock(next, Exclusive); // LP2001
            node = next;
        }
    }

    [Transaction(Protocol.Tree, InferLocks = false)]
    public void KeepsParentAndChild(Transaction tx, Twig root, int key)
    {
        Twig? parent = null;
        var node = root;
        tx.Lock(node, Exclusive);
        while ((key < node.Key ? node.L : node.R) is { } next)
        {
            tx.Lock(next, Exclusive);
            if (parent != null) tx.Unlock(parent);
            parent = node;
            node = next;
        }
        if (parent is not null) parent.N = node.N;
    }

    [Transaction(Protocol.Tree, InferLocks = false)]
    public void NeverLetsGo(Transaction tx, Twig root)
    {
        tx.Lock(root, Exclusive);
        for (var node = root.L; node is not null; node = node.L) tx.Lock(node, Exclusive);
        root.N++;
    }

    [Transaction(Protocol.Tree, InferLocks = false)]
    public void ALockCoversOneNode(Transaction tx, Twig root)
    {
        tx.Lock(root, Exclusive);
        root.L!.N++; // LP4001
    }

    private static void Descend(Transaction tx, Twig node)
    {
        if (node.L is not { } child) return;
        tx.Lock(child, Exclusive);
        tx.Unlock(node);
        Descend(tx, child);
    }

    [Transaction(Protocol.Tree, InferLocks = false)]
    public void RecursiveHandOverHand(Transaction tx, Twig root)
    {
        tx.Lock(root, Exclusive);
        Descend(tx, root);
    }

    [Transaction(Protocol.Tree, InferLocks = false)]
    public void RootMayBeGoneAfterTheRecursion(Transaction tx, Twig root)
    {
        tx.Lock(root, Exclusive);
        Descend(tx, root);
        tx.Unlock(root); // LP1005
    }

    private static void Visit(Transaction tx, Twig node)
    {
        tx.Lock(node, Exclusive);
        if (node.L is { } left) Visit(tx, left);
        if (node.R is { } right) Visit(tx, right);
        tx.Unlock(node);
    }

    [Transaction(Protocol.Tree, InferLocks = false)]
    public void DepthFirst(Transaction tx, Twig root)
    {
        Visit(tx, root);
    }

    [Transaction(Protocol.Tree)]
    public void WorkList(Transaction tx, Twig root)
    {
        var pending = new Stack<Twig>();
        pending.Push(root);
        while (pending.Count > 0)
        {
            var node = pending.Pop();
            if (node.L is { } left) pending.Push(left);
        }
    }

    private static int Check(Transaction tx, Twig? node, List<int> seen, bool mayBeOdd)
    {
        if (node is null) return 0;
        var odd = node.N % 2 == 1;
        var left = Check(tx, node.L, seen, !odd);
        seen.Add(node.N);
        if (left != Check(tx, node.R, seen, !odd) || (odd && !mayBeOdd)) throw new InvalidOperationException();
        return odd ? left : left + 1;
    }

    [Transaction(Protocol.Tree)]
    public void InOrder(Transaction tx, Twig root, List<int> seen)
    {
        Check(tx, root.R, seen, true);
    }
}
