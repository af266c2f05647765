using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace LockPoint.Tool;

/// <summary>Builds HTML. Every hole of an interpolated string is escaped unless it is itself markup, so names stay text.</summary>
internal sealed class Markup
{
    private readonly StringBuilder _html = new();

    public Markup Add([InterpolatedStringHandlerArgument("")] Template template)
    {
        _ = template;
        _html.Append('\n');
        return this;
    }

    /// <summary>Only for text that is part of the tool.</summary>
    public static Markup Trusted(string html)
    {
        var markup = new Markup();
        markup._html.Append(html);
        return markup;
    }

    public override string ToString() => _html.ToString();

    [InterpolatedStringHandler]
    internal readonly struct Template
    {
        private readonly StringBuilder _html;

        public Template(int literalLength, int formattedCount, Markup markup) => _html = markup._html;

        public void AppendLiteral(string html) => _html.Append(html);

        public void AppendFormatted(Markup markup) => _html.Append(markup._html);

        public void AppendFormatted(double number) => _html.Append(number.ToString("0.###", CultureInfo.InvariantCulture));

        public void AppendFormatted(long number) => _html.Append(number);

        public void AppendFormatted(string? text) => _html.Append(WebUtility.HtmlEncode(text));
    }
}
