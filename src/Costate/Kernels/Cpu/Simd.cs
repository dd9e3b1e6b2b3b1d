using System.Runtime.Intrinsics;

namespace Costate.Kernels.Cpu;

/// <summary>The few vector operations that the kernels need, so that one kernel serves every width.</summary>
internal unsafe interface ISimd<TVector, T>
    where TVector : unmanaged
    where T : unmanaged
{
    static abstract int Width { get; }
    static abstract TVector Load(T* source);
    static abstract void Store(TVector value, T* target);
    static abstract TVector Broadcast(T* source);
    static abstract TVector Add(TVector a, TVector b);
    static abstract TVector Subtract(TVector a, TVector b);
    static abstract TVector Multiply(TVector a, TVector b);
    static abstract TVector AddProduct(TVector sum, TVector a, TVector b);
    static abstract TVector SubtractProduct(TVector sum, TVector a, TVector b);
    static abstract double Sum(TVector value);
}

internal readonly unsafe struct Double128 : ISimd<Vector128<double>, double>
{
    public static int Width => Vector128<double>.Count;
    public static Vector128<double> Load(double* source) => Vector128.Load(source);
    public static void Store(Vector128<double> value, double* target) => value.Store(target);
    public static Vector128<double> Broadcast(double* source) => Vector128.Create(*source);
    public static Vector128<double> Add(Vector128<double> a, Vector128<double> b) => a + b;
    public static Vector128<double> Subtract(Vector128<double> a, Vector128<double> b) => a - b;
    public static Vector128<double> Multiply(Vector128<double> a, Vector128<double> b) => a * b;
    public static Vector128<double> AddProduct(Vector128<double> sum, Vector128<double> a, Vector128<double> b) => Vector128.MultiplyAddEstimate(a, b, sum);
    public static Vector128<double> SubtractProduct(Vector128<double> sum, Vector128<double> a, Vector128<double> b) => Vector128.MultiplyAddEstimate(-a, b, sum);
    public static double Sum(Vector128<double> value) => Vector128.Sum(value);
}

internal readonly unsafe struct Double256 : ISimd<Vector256<double>, double>
{
    public static int Width => Vector256<double>.Count;
    public static Vector256<double> Load(double* source) => Vector256.Load(source);
    public static void Store(Vector256<double> value, double* target) => value.Store(target);
    public static Vector256<double> Broadcast(double* source) => Vector256.Create(*source);
    public static Vector256<double> Add(Vector256<double> a, Vector256<double> b) => a + b;
    public static Vector256<double> Subtract(Vector256<double> a, Vector256<double> b) => a - b;
    public static Vector256<double> Multiply(Vector256<double> a, Vector256<double> b) => a * b;
    public static Vector256<double> AddProduct(Vector256<double> sum, Vector256<double> a, Vector256<double> b) => Vector256.MultiplyAddEstimate(a, b, sum);
    public static Vector256<double> SubtractProduct(Vector256<double> sum, Vector256<double> a, Vector256<double> b) => Vector256.MultiplyAddEstimate(-a, b, sum);
    public static double Sum(Vector256<double> value) => Vector256.Sum(value);
}

internal readonly unsafe struct Double512 : ISimd<Vector512<double>, double>
{
    public static int Width => Vector512<double>.Count;
    public static Vector512<double> Load(double* source) => Vector512.Load(source);
    public static void Store(Vector512<double> value, double* target) => value.Store(target);
    public static Vector512<double> Broadcast(double* source) => Vector512.Create(*source);
    public static Vector512<double> Add(Vector512<double> a, Vector512<double> b) => a + b;
    public static Vector512<double> Subtract(Vector512<double> a, Vector512<double> b) => a - b;
    public static Vector512<double> Multiply(Vector512<double> a, Vector512<double> b) => a * b;
    public static Vector512<double> AddProduct(Vector512<double> sum, Vector512<double> a, Vector512<double> b) => Vector512.MultiplyAddEstimate(a, b, sum);
    public static Vector512<double> SubtractProduct(Vector512<double> sum, Vector512<double> a, Vector512<double> b) => Vector512.MultiplyAddEstimate(-a, b, sum);
    public static double Sum(Vector512<double> value) => Vector512.Sum(value);
}
