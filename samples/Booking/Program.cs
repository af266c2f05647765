using System.Security.Claims;
using System.Text.Json.Serialization;
using Booking;
using Microsoft.AspNetCore.Authentication.BearerToken;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Mvc;

var builder = WebApplication.CreateBuilder(args);
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Error);
builder.Services.AddSingleton(new Show(seats: 100, price: 20m));
builder.Services.AddSingleton<DemoPayments>().AddSingleton<IPayments>(services => services.GetRequiredService<DemoPayments>());
builder.Services.AddScoped<BoxOffice>();
builder.Services.AddDataProtection().UseEphemeralDataProtectionProvider();
builder.Services.AddAuthentication().AddBearerToken();
builder.Services.AddAuthorization();
builder.Services.ConfigureHttpJsonOptions(json => json.SerializerOptions.TypeInfoResolverChain.Insert(0, BookingJson.Default));
builder.Services.AddControllers().AddJsonOptions(json => json.JsonSerializerOptions.TypeInfoResolverChain.Insert(0, BookingJson.Default));

var app = builder.Build();

// Stands in for an identity provider: it gives anyone a token for any name.
app.MapPost("/login/{name}", (string name) =>
{
    Claim[] claims = [new(ClaimTypes.Name, name), new(ClaimTypes.Role, name == "manager" ? "manager" : "guest")];
    return Results.SignIn(new ClaimsPrincipal(new ClaimsIdentity(claims, BearerTokenDefaults.AuthenticationScheme)));
});
app.MapGet("/charges", (DemoPayments payments) => payments.Statement).RequireAuthorization(policy => policy.RequireRole("manager"));
app.MapControllers();
app.Lifetime.ApplicationStarted.Register(() => Console.WriteLine($$"""

    curl {{app.Urls.First()}}/show
    curl -X POST {{app.Urls.First()}}/login/ann
    curl {{app.Urls.First()}}/show/tickets -H 'Authorization: Bearer ACCESS_TOKEN' --json '{"id": "{{Guid.NewGuid()}}", "seats": [1, 2]}'

    """));
app.Run();

namespace Booking
{
    [JsonSerializable(typeof(Order))]
    [JsonSerializable(typeof(Chart))]
    [JsonSerializable(typeof(IReadOnlyList<Charge>))]
    [JsonSerializable(typeof(ProblemDetails))]
    internal sealed partial class BookingJson : JsonSerializerContext;
}
