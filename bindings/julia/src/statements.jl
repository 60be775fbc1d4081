# What the MathOptInterface extension needs that does not depend on that package, and so is tested without it.

"An operator that Hullcut does not have."
struct UnsupportedOperator <: Exception
    op::Symbol
end

Base.showerror(io::IO, e::UnsupportedOperator) = print(io, "Hullcut does not support the operator ", e.op)

const REWRITES = Dict{Symbol,Function}(
    :abs2 => x -> x^2,
    :inv => x -> 1 / x,
    :log2 => x -> log(x) / log(2),
    :log1p => x -> log(1 + x),
    :exp2 => x -> exp(log(2) * x),
    :expm1 => x -> exp(x) - 1,
    :sinh => x -> (exp(x) - exp(-x)) / 2,
    :cosh => x -> (exp(x) + exp(-x)) / 2,
)

operator_names() = sort!([keys(OPERATORS)..., keys(REWRITES)...])

"Applies a nonlinear operator, named as in MathOptInterface, to numbers and expressions."
function apply_named(m::Model, op::Symbol, arguments)
    haskey(OPERATORS, op) && return apply(m, op, isempty(arguments) ? [op === :* ? 1 : 0] : arguments)
    haskey(REWRITES, op) && length(arguments) == 1 || throw(UnsupportedOperator(op))
    return REWRITES[op](apply(m, :+, arguments))
end

"""
Converts a tree without recursion. `split(node)` returns `(operator, children)`, or `nothing` for a leaf, which
`leaf(node)` converts.
"""
function convert_tree(m::Model, root, split, leaf)
    done, stack = IdDict{Any,Any}(), Any[root]
    while !isempty(stack)
        node = last(stack)
        parts = split(node)
        waiting = parts === nothing ? [] : [child for child in parts[2] if !haskey(done, child)]
        if !isempty(waiting)
            append!(stack, waiting)
        elseif !haskey(done, pop!(stack))
            done[node] = parts === nothing ? leaf(node) : apply_named(m, parts[1], Any[done[child] for child in parts[2]])
        end
    end
    return done[root]
end

"`constant + a'x + x'Qx / 2`, from entries `(a, x)` and `(q, x, y)` that give each pair of `Q` once."
function quadratic(m::Model, constant::Real, affine, products)
    terms = Any[a * x for (a, x) in affine]
    append!(terms, [x === y ? (q / 2) * x^2 : q * (x * y) for (q, x, y) in products])
    return apply(m, :+, push!(terms, constant))
end

"Returns the variable that an expression amounts to."
function only_variable(e::AbstractExpression)
    terms, constant = linear_form(e)
    length(terms) == 1 && terms[1].second == 1 && constant == 0 || throw(HullcutError(:argument, "$e is not a variable"))
    return terms[1].first
end

"The name of MathOptInterface's termination status."
termination_name(r::Result) = (
    optimal = :OPTIMAL, infeasible = :INFEASIBLE, unbounded = :DUAL_INFEASIBLE, time_limit = :TIME_LIMIT,
    node_limit = :NODE_LIMIT, memory_limit = :MEMORY_LIMIT, interrupted = :INTERRUPTED, unproven = :NUMERICAL_ERROR,
)[r.status]

"Refuses an option that is unknown or does not take the value."
check_option(name, value) = finalize(new_solver((name => value,)))

option_default(name) = using_handle(solver -> text_of(Raw.hullcut_solver_get_option, solver, name), new_solver(()))

"Returns the cuts and bounds with each variable replaced by `key(variable)`."
function renamed(key, found::Cuts)
    terms(cut) = Pair{Any,Float64}[key(x) => a for (x, a) in cut.coefficients]
    return Cuts(
        [Cut(terms(c), c.objective, c.upper, c.violation, c.family, c.scope) for c in found],
        [merge(b, (variable = key(b.variable),)) for b in found.bounds],
    )
end
