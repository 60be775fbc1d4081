"A logical statement about binary variables and constraints, made with `!`, `&`, `|`, `xor` or [`implies`](@ref)."
struct Proposition
    model::Model
    handle::Raw.hullcut_logic
    op::Symbol
    count::Int
    arguments::Vector{Any}
end

const Logical = Union{Variable,Constraint,Proposition}

Base.broadcastable(x::Union{Constraint,Proposition}) = Ref(x)

statement(m::Model, p::Proposition) = same_model(m, p).handle
statement(m::Model, x::Variable) = output(Raw.hullcut_logic, Raw.hullcut_logic_variable, m.owned, column(m, x))
statement(m::Model, c::Constraint) =
    output(Raw.hullcut_logic, Raw.hullcut_logic_relation, m.owned, c.lower, handle(m, c.body), c.upper)

const CONNECTIVES = Dict(
    :! => Raw.HULLCUT_NOT, :& => Raw.HULLCUT_AND, :| => Raw.HULLCUT_OR, :xor => Raw.HULLCUT_XOR,
    :implies => Raw.HULLCUT_IMPLIES, :equivalent => Raw.HULLCUT_EQUIVALENT, :atleast => Raw.HULLCUT_AT_LEAST,
    :atmost => Raw.HULLCUT_AT_MOST, :exactly => Raw.HULLCUT_EXACTLY,
)

function connect(op::Symbol, arguments, count::Integer = 0)
    isempty(arguments) && throw(HullcutError(:argument, "$op has no arguments"))
    m = first(arguments).model
    handles = Raw.hullcut_logic[statement(m, argument) for argument in arguments]
    made = output(Raw.hullcut_logic, Raw.hullcut_logic_apply, m.owned, CONNECTIVES[op], count, length(handles), handles)
    return Proposition(m, made, op, count, collect(Any, arguments))
end

Base.:!(a::Logical) = connect(:!, (a,))
Base.:&(a::Logical, b::Logical) = connect(:&, (a, b))
Base.:|(a::Logical, b::Logical) = connect(:|, (a, b))
Base.xor(a::Logical, b::Logical) = connect(:xor, (a, b))

"If `premise` holds, so does `conclusion`. A constraint may be the premise only if its body takes whole values."
implies(premise::Logical, conclusion::Logical) = connect(:implies, (premise, conclusion))

"Both hold, or neither."
equivalent(a::Logical, b::Logical) = connect(:equivalent, (a, b))

"At least `count` of the statements hold."
atleast(count::Integer, statements) = connect(:atleast, vec(collect(statements)), count)

"At most `count` of the statements hold."
atmost(count::Integer, statements) = connect(:atmost, vec(collect(statements)), count)

"Exactly `count` of the statements hold."
exactly(count::Integer, statements) = connect(:exactly, vec(collect(statements)), count)
