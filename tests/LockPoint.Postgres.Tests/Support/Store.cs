using Microsoft.EntityFrameworkCore;

namespace LockPoint.Postgres.Tests.Support;

public sealed class Store(DbContextOptions options) : DbContext(options)
{
    public DbSet<Order> Orders => Set<Order>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        var order = modelBuilder.Entity<Order>();
        order.HasIndex(one => one.Name).IsUnique();
        order.HasMany(one => one.Lines).WithOne().IsRequired();
        order.HasMany(one => one.Tags).WithMany();
        order.OwnsOne(one => one.Address);
        order.ComplexProperty(one => one.Price);
        order.HasMany(one => one.Notes).WithOne();
#if NEWEST
        order.ComplexCollection(one => one.Steps, steps => steps.ToJson());
#else
        order.Ignore(one => one.Steps);
#endif
        order.Property(one => one.Total).IsConcurrencyToken();
    }
}

public sealed class Order
{
    public int Id { get; set; }

    public required string Name { get; set; }

    public int Total { get; set; }

    public Address Address { get; set; } = new() { Town = "here" };

    public Price Price { get; set; } = new();

    public List<Line> Lines { get; } = [];

    public List<Tag> Tags { get; } = [];

    public List<Note> Notes { get; } = [];

    public List<Stage> Steps { get; set; } = [];
}

public sealed class Note
{
    public Guid Id { get; set; }
}

public sealed class Stage
{
    public int Tries { get; set; }
}

public sealed class Address
{
    public required string Town { get; set; }
}

public sealed class Price
{
    public int Cents { get; set; }
}

public sealed class Line
{
    public int Id { get; set; }

    public int Units { get; set; }
}

public sealed class Tag
{
    public int Id { get; set; }
}
