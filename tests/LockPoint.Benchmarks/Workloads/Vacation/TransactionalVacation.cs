namespace LockPoint.Benchmarks.Vacation;

internal sealed class TransactionalVacation : VacationContender
{
    private readonly GuardedAgency agency = new(new LockManager());

    public TransactionalVacation(int picks)
        : base(picks)
    {
        foreach (var (index, offer) in Requests.OpeningOffers().Index())
        {
            agency.AddOffer(Item.At(index), offer);
        }

        for (var customer = 0; customer < Requests.Relations; customer++)
        {
            agency.AddCustomer(customer);
        }
    }

    protected override void Reserve(int customer, Item[] queries) => agency.Reserve(customer, queries);

    protected override int DeleteCustomer(int customer) => agency.DeleteCustomer(customer);

    protected override void UpdateTables(Change[] changes) => agency.UpdateTables(changes);

    protected override Tables Copy() => agency.Copy();
}
