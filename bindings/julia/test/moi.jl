# MathOptInterface's own test suite. It needs Julia 1.9 or later, and that package in the environment:
#
#     julia -e 'using Pkg; Pkg.activate(temp = true); Pkg.develop(path = "bindings/julia");
#               Pkg.add("MathOptInterface"); include("bindings/julia/test/moi.jl")'
using Test
import Hullcut
import MathOptInterface

const MOI = MathOptInterface

@testset "MOI.Test" begin
    model = MOI.instantiate(Hullcut.Optimizer; with_bridge_type = Float64, with_cache_type = Float64)
    MOI.set(model, MOI.Silent(), true)
    MOI.set(model, MOI.RelativeGapTolerance(), 1e-7)
    # Hullcut gives no multipliers, bases or rays.
    unknown = Any[MOI.ConstraintDual, MOI.DualObjectiveValue, MOI.ConstraintBasisStatus, MOI.VariableBasisStatus]
    config = MOI.Test.Config(; atol = 1e-3, rtol = 1e-3, infeasible_status = MOI.INFEASIBLE, exclude = unknown)
    MOI.Test.runtests(model, config)
end

@testset "cuts for a model" begin
    source = MOI.Utilities.Model{Float64}()
    x, _ = MOI.add_constrained_variable(source, MOI.Interval(0.0, 6.0))
    low, _ = MOI.add_constrained_variable(source, MOI.ZeroOne())
    both = MOI.VectorOfVariables([low, x])
    MOI.add_constraint(source, both, MOI.Indicator{MOI.ACTIVATE_ON_ONE}(MOI.LessThan(1.0)))
    MOI.add_constraint(source, both, MOI.Indicator{MOI.ACTIVATE_ON_ZERO}(MOI.GreaterThan(3.5)))
    cuts = Hullcut.separate(source, [x => 0.0, low => 0.5])
    @test !isempty(cuts)
    for cut in cuts, (at, on) in ((0, 1), (1, 1), (3.5, 0), (6, 0))
        @test cut[x] * at + cut[low] * on <= cut.upper + 1e-9
    end
end
