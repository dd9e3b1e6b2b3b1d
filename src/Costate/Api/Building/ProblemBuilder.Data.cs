using Costate.IO.Problems;
using Costate.IO.Tables;
using Costate.Language.Definitions;

namespace Costate;

public sealed partial class ProblemBuilder
{
    private readonly List<DataEntry> _data = [];

    /// <summary>Adds measured data for a fit. The file is read at once.</summary>
    /// <param name="name">Its name in reports.</param>
    /// <param name="file">A table. A column may set any parameter that has been declared.</param>
    /// <param name="model">The series that should match it.</param>
    /// <param name="frequency">For a network analyser's sweep, the parameter that its frequencies set.</param>
    /// <param name="ports">For an analyser's file, the S-parameter, such as S21.</param>
    public void Data(string name, string file, Scalar model, string? frequency = null, string? ports = null)
    {
        ArgumentNullException.ThrowIfNull(file);
        var entry = DataToml.Of(
            name,
            Attachments.Read(file, at: null),
            SyntaxOf(model.Formula),
            _parameters.ConvertAll(parameter => parameter.Name),
            ports is null ? null : PortPair.Parse(ports, at: null),
            frequency
        );
        Declare(_data, entry);
    }
}
