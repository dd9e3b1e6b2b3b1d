using System.Numerics;
using Costate.Control;
using Costate.Kernels;
using Costate.Kernels.Cpu;
using Costate.Tests.Support;

namespace Costate.Tests.Solving;

/// <summary>The adjoint method's memory follows the decay and the budget, never the steps.</summary>
public sealed class MemoryTests
{
    [Fact]
    public void MoreStepsNeedNoMoreMatrices()
    {
        var (loose, tight) = (Run(Damped(5, "tolerance = 1e-5, method = 'dopri5'")), Run(Damped(5, "tolerance = 1e-13, method = 'dopri5'")));

        Assert.True(tight.Steps > 10 * loose.Steps);
        Assert.InRange(tight.MostMatrices, 1, loose.MostMatrices + 5);
    }

    [Theory]
    [InlineData("")]
    [InlineData("method = 'rouchon2', step = 0.01")]
    public void ABudgetIsKeptAndDoesNotChangeTheGradient(string solver)
    {
        const int Matrices = 90;
        var free = Run(Damped(150, solver));
        var bound = Run(Damped(150, solver), (long)(Matrices * CpuBackend.MatrixBytes(12)));

        Assert.True(free.MostMatrices > 3 * Matrices);
        Assert.InRange(bound.MostMatrices, 1, Matrices);
        Assert.Equal(free.Gradient, bound.Gradient, 1e-6);
        Assert.Equal(4, bound.Gradient, 1e-3);
    }

    [Fact]
    public void ThreadsDoNotChangeAGradient()
    {
        var problem = ProblemFile.Load(Problems.CasePath("transmon-reset.toml"));
        double[] Gradient(int threads)
        {
            var session = new Session(problem.Definition, new() { Threads = threads });
            return Evaluation.Of(session, new Sizes(session).First(session.Problem.Start).WithTolerance(1e-4), session.Problem.Start, Wants.Gradient).Gradient!;
        }

        Assert.Equal(Gradient(1), Gradient(2));
    }

    private static string Damped(int duration, string solver) => $$"""
        solver = { {{solver}} }
        parameters.eps = { value = 0.5, free = true }
        modes.a = { kind = "oscillator", levels = 12 }
        system.hamiltonian = "eps * (a + a')"
        jumps.loss = { operator = "a", rate = 1 }
        time.duration = {{duration}}
        states.s = "fock(a=0)"
        costs.photons = "final(expect(s, n(a)))"
        """;

    private static (long Steps, int MostMatrices, double Gradient) Run(string text, long? memory = null)
    {
        var count = new Count();
        var session = new Session(Problems.Parse(text).Definition, Problems.OneThread with { MemoryBytes = memory })
        {
            NewBackend = (generator, needs) => new CountingBackend(CpuBackend.Create(generator, needs, new(1)), count),
        };
        var evaluation = Evaluation.Of(session, new Sizes(session).First(session.Problem.Start), session.Problem.Start, Wants.Gradient);
        Assert.DoesNotContain(count.Made, matrix => !matrix.IsFreed);
        return (evaluation.Steps, count.Most, evaluation.Gradient![0]);
    }

    private sealed class Count
    {
        public List<NativeBuffer<double>> Made { get; } = [];

        public int Most { get; private set; }

        public T Note<T>(T matrix)
        {
            Made.RemoveAll(each => each.IsFreed);
            Made.Add((NativeBuffer<double>)(object)matrix!);
            Most = Math.Max(Most, Made.Sum(each => each is IOperand ? 2 : 1));
            return matrix;
        }
    }

    private sealed class CountingBackend(IBackend inner, Count count) : IBackend
    {
        public IHermitian NewMatrix() => count.Note(inner.NewMatrix());
        public IHermitian Import(IHermitian other) => count.Note(inner.Import(other));
        public IOperand NewOperand() => count.Note(inner.NewOperand());
        public void SetGenerator(double time, ReadOnlySpan<Complex> coefficients) => inner.SetGenerator(time, coefficients);
        public void Combine(Combination sum) => inner.Combine(sum);
        public void Pack(IOperand source, IHermitian target) => inner.Pack(source, target);
        public void Apply(Map map, IOperand source, IHermitian result, bool add = false, Combination next = default) => inner.Apply(map, source, result, add, next);
        public void Sensitivities(IOperand phi, IOperand rho, Span<Complex> derivatives) => inner.Sensitivities(phi, rho, derivatives);
        public double Dot(IHermitian left, IHermitian right) => inner.Dot(left, right);
        public double Norm(params ReadOnlySpan<Weighted> sum) => inner.Norm(sum);
        public (double First, double Second, double Third) Norms(ReadOnlySpan<Weighted> first, ReadOnlySpan<Weighted> second, ReadOnlySpan<Weighted> third) => inner.Norms(first, second, third);
        public Complex Expect(SparseMatrix observable, IHermitian state, double time) => inner.Expect(observable, state, time);
        public void AddHermitianPart(Complex weight, SparseMatrix matrix, IHermitian target, double time) => inner.AddHermitianPart(weight, matrix, target, time);
        public void ReadDiagonal(IHermitian source, Span<double> diagonal) => inner.ReadDiagonal(source, diagonal);
        public Complex[,] Read(IHermitian source, double time) => inner.Read(source, time);
        public void Dispose() => inner.Dispose();
    }
}
