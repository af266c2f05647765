namespace LockPoint.Tool;

/// <summary>Draws the precedence graph with its transactions on an ellipse.</summary>
internal static class GraphPicture
{
    private const double Node = 25;
    private const int MostLabels = 8;

    public static Markup Draw(Excerpt excerpt)
    {
        int count = excerpt.Transactions.Count;
        double radius = Math.Max(110, count * 11);

        // The cycle is spread around the ellipse, which leaves room for its labels.
        var cycle = excerpt.Edges.Where(edge => edge.InCycle).Select(edge => edge.From).ToList();
        var ring = excerpt.Transactions.Select(t => t.Id).Except(cycle).ToList();
        for (int i = 0; i < cycle.Count; i++)
        {
            ring.Insert(i * count / cycle.Count, cycle[i]);
        }

        var places = ring.Select((id, i) => (Id: id, Angle: 2 * Math.PI * i / count))
            .ToDictionary(node => node.Id, node => (X: -1.6 * radius * Math.Cos(node.Angle), Y: -radius * Math.Sin(node.Angle)));
        var svg = new Markup().Add($"<svg class=graph viewBox=\"{(-1.6 * radius) - 90} {-radius - 40} {(3.2 * radius) + 180} {(2 * radius) + 80}\" role=img aria-label=\"Precedence graph\">");
        foreach (string style in (ReadOnlySpan<string>)["edge", "cycle"])
        {
            svg.Add($"<marker id=\"{style}\" viewBox=\"0 0 10 10\" refX=\"9\" refY=\"5\" markerWidth=\"11\" markerHeight=\"11\" markerUnits=\"userSpaceOnUse\" orient=\"auto\"><path d=\"M0 0L10 5L0 10z\"/></marker>");
        }

        var labels = new Markup();
        foreach (var edge in excerpt.Edges.OrderBy(edge => edge.InCycle))
        {
            // Each edge bends to its own left, so the two edges of a pair stay apart.
            var (from, to) = (places[edge.From], places[edge.To]);
            (double X, double Y) middle = ((from.X + to.X) / 2, (from.Y + to.Y) / 2);
            (double X, double Y) bend = (middle.X + ((to.Y - from.Y) * 0.22), middle.Y - ((to.X - from.X) * 0.22));
            var (start, end) = (Rim(from, bend), Rim(to, bend));
            string style = edge.InCycle ? "cycle" : "edge";
            svg.Add($"<path class=\"{style}\" marker-end=\"url(#{style})\" d=\"M{start.X} {start.Y}Q{bend.X} {bend.Y} {end.X} {end.Y}\"><title>{edge.Label}</title></path>");
            if (edge.InCycle || excerpt.Edges.Count <= MostLabels)
            {
                (double x, double y) = ((middle.X + bend.X) / 2, (middle.Y + bend.Y) / 2);
                labels.Add($"<text class=\"label {style}\" x=\"{x}\" y=\"{y - 5}\">{edge.Earlier}<tspan x=\"{x}\" dy=\"17\">{edge.Later}</tspan></text>");
            }
        }

        foreach (var transaction in excerpt.Transactions)
        {
            var (x, y) = places[transaction.Id];
            svg.Add($"<g class=node><title>{Excerpt.Label(transaction)}</title><circle cx=\"{x}\" cy=\"{y}\" r=\"{Node}\"/><text x=\"{x}\" y=\"{y + 4}\">T{transaction.Id}</text></g>");
        }

        return svg.Add($"{labels}</svg>");
    }

    private static (double X, double Y) Rim((double X, double Y) centre, (double X, double Y) towards)
    {
        double angle = Math.Atan2(towards.Y - centre.Y, towards.X - centre.X);
        return (centre.X + (Node * Math.Cos(angle)), centre.Y + (Node * Math.Sin(angle)));
    }
}
