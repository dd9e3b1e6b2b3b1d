using Costate.Algebra;
using Costate.Kernels;

namespace Costate.Lowering;

/// <summary>A circuit's operators among its lowest eigenstates.</summary>
internal interface IDeviceSpectrum
{
    /// <summary>An operator, or its derivative by one of the device's <see cref="Device.Parameters"/>.</summary>
    SparseMatrix Matrix(LetterKind kind, int? parameter);
}
