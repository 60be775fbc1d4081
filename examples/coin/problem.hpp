// A Hullcut model as Bonmin's TMINLP, through the library's evaluation calls.
#ifndef EXAMPLES_COIN_PROBLEM_HPP
#define EXAMPLES_COIN_PROBLEM_HPP

#include <BonTMINLP.hpp>
#include <algorithm>
#include <vector>

#include "common.hpp"

// A row's body or the objective. A linear one is evaluated here, which saves a call.
class Function {
 public:
  Function(hullcut_model model, int32_t row, int32_t n) : model_(model), row_(row), n_(n) {
    int32_t count = 0;
    check(hullcut_model_row(model, row, &lower, &upper, &linear));
    check(hullcut_model_gradient(model, row, 0, nullptr, 0, nullptr, nullptr, &count));
    variables.resize(count);
    check(hullcut_model_gradient(model, row, 0, nullptr, count, variables.data(), nullptr, nullptr));
    check(hullcut_model_hessian(model, row, 0, nullptr, 0, nullptr, nullptr, nullptr, &count));
    first.resize(count);
    second.resize(count);
    check(hullcut_model_hessian(model, row, 0, nullptr, count, first.data(), second.data(), nullptr, nullptr));
    if (linear) {
      const std::vector<double> origin(n + 1);
      slopes_.resize(variables.size());
      check(hullcut_model_value(model, row, n, origin.data(), &constant_));
      check(hullcut_model_gradient(model, row, n, origin.data(), size(), nullptr, slopes_.data(), nullptr));
    }
  }

  int32_t size() const { return static_cast<int32_t>(variables.size()); }

  bool value(const double *x, double &out) const {
    if (!linear) return hullcut_model_value(model_, row_, n_, x, &out) == HULLCUT_OK;
    out = constant_;
    for (int32_t k = 0; k < size(); k++) out += slopes_[k] * x[variables[k]];
    return true;
  }

  bool gradient(const double *x, double *out) const {
    if (!linear) return hullcut_model_gradient(model_, row_, n_, x, size(), nullptr, out, nullptr) == HULLCUT_OK;
    std::copy(slopes_.begin(), slopes_.end(), out);
    return true;
  }

  bool hessian(const double *x, double weight, double *out) const {
    const int32_t count = static_cast<int32_t>(first.size());
    std::fill(out, out + count, 0.0);
    if (count == 0 || weight == 0) return true;
    if (hullcut_model_hessian(model_, row_, n_, x, count, nullptr, nullptr, out, nullptr) != HULLCUT_OK) return false;
    for (int32_t k = 0; k < count; k++) out[k] *= weight;
    return true;
  }

  double lower = 0, upper = 0;
  int32_t linear = 0;
  std::vector<int32_t> variables, first, second;

 private:
  hullcut_model model_;
  int32_t row_, n_;
  double constant_ = 0;
  std::vector<double> slopes_;
};

// Bonmin minimises, so a maximised objective is negated.
class Problem : public Bonmin::TMINLP {
  using Index = Ipopt::Index;
  using Linearity = Ipopt::TNLP::LinearityType;

 public:
  Problem(hullcut_model model, double sense) : model_(model), sense_(sense) {
    int32_t algebraic = 0;
    check(hullcut_model_is_algebraic(model, &algebraic));
    if (!algebraic) throw std::runtime_error("Bonmin takes variables and rows only; run hullcut reformulate first");
    check(hullcut_model_size(model, &n_, &m_));
    for (int32_t i = 0; i <= m_; i++) functions_.emplace_back(model, i < m_ ? i : HULLCUT_OBJECTIVE, n_);
  }

  int32_t variables() const { return n_; }

  bool get_nlp_info(Index &n, Index &m, Index &jacobian, Index &hessian, Ipopt::TNLP::IndexStyleEnum &style) override {
    n = n_, m = m_, jacobian = -objective().size(), hessian = 0, style = Ipopt::TNLP::C_STYLE;
    for (const Function &f : functions_) jacobian += f.size(), hessian += static_cast<Index>(f.first.size());
    return true;
  }

  bool get_variables_types(Index n, VariableType *types) override {
    for (int32_t j = 0, type = 0; j < n; j++) {
      check(hullcut_model_variable(model_, j, nullptr, nullptr, &type, nullptr));
      types[j] = type == HULLCUT_BINARY ? BINARY : type == HULLCUT_INTEGER ? INTEGER : CONTINUOUS;
    }
    return true;
  }

  bool get_variables_linearity(Index n, Linearity *types) override {
    std::fill(types, types + n, Ipopt::TNLP::LINEAR);
    for (const Function &f : functions_) {
      for (const auto *curved : {&f.first, &f.second}) {
        for (const int32_t j : *curved) types[j] = Ipopt::TNLP::NON_LINEAR;
      }
    }
    return true;
  }

  bool get_constraints_linearity(Index m, Linearity *types) override {
    for (Index i = 0; i < m; i++) types[i] = functions_[i].linear ? Ipopt::TNLP::LINEAR : Ipopt::TNLP::NON_LINEAR;
    return true;
  }

  bool hasLinearObjective() override { return objective().linear; }

  bool get_bounds_info(Index n, double *lower, double *upper, Index m, double *rowLower, double *rowUpper) override {
    for (Index j = 0; j < n; j++) {
      check(hullcut_model_variable(model_, j, &lower[j], &upper[j], nullptr, nullptr));
      lower[j] = std::max(lower[j], -COIN_DBL_MAX), upper[j] = std::min(upper[j], COIN_DBL_MAX);
    }
    for (Index i = 0; i < m; i++) {
      rowLower[i] = std::max(functions_[i].lower, -COIN_DBL_MAX), rowUpper[i] = std::min(functions_[i].upper, COIN_DBL_MAX);
    }
    return true;
  }

  bool get_starting_point(Index n, bool, double *x, bool, double *, double *, Index, bool, double *) override {
    for (Index j = 0; j < n; j++) {
      check(hullcut_model_variable(model_, j, nullptr, nullptr, nullptr, &x[j]));
      if (std::isnan(x[j])) x[j] = 0;
    }
    return true;
  }

  bool eval_f(Index, const double *x, bool, double &value) override {
    const bool defined = objective().value(x, value);
    value *= sense_;
    return defined;
  }

  bool eval_grad_f(Index n, const double *x, bool, double *gradient) override {
    std::vector<double> sparse(objective().size());
    const bool defined = objective().gradient(x, sparse.data());
    std::fill(gradient, gradient + n, 0.0);
    for (int32_t k = 0; k < objective().size(); k++) gradient[objective().variables[k]] = sense_ * sparse[k];
    return defined;
  }

  bool eval_g(Index, const double *x, bool, Index m, double *values) override {
    bool defined = true;
    for (Index i = 0; i < m; i++) defined &= functions_[i].value(x, values[i]);
    return defined;
  }

  bool eval_jac_g(Index, const double *x, bool, Index m, Index, Index *rows, Index *columns, double *values) override {
    bool defined = true;
    for (Index i = 0, at = 0; i < m; at += functions_[i++].size()) {
      const Function &f = functions_[i];
      if (values) {
        defined &= f.gradient(x, values + at);
      } else {
        std::fill(rows + at, rows + at + f.size(), i);
        std::copy(f.variables.begin(), f.variables.end(), columns + at);
      }
    }
    return defined;
  }

  bool eval_h(Index, const double *x, bool, double weight, Index m, const double *multipliers, bool, Index, Index *rows,
              Index *columns, double *values) override {
    bool defined = true;
    for (size_t i = 0, at = 0; i < functions_.size(); at += functions_[i++].first.size()) {
      const Function &f = functions_[i];
      if (values) {
        defined &= f.hessian(x, static_cast<Index>(i) < m ? multipliers[i] : sense_ * weight, values + at);
      } else {
        std::copy(f.first.begin(), f.first.end(), rows + at);
        std::copy(f.second.begin(), f.second.end(), columns + at);
      }
    }
    return defined;
  }

  void finalize_solution(SolverReturn, Index, const double *, double) override {}
  const BranchingInfo *branchingInfo() const override { return nullptr; }
  const SosInfo *sosConstraints() const override { return nullptr; }

 private:
  const Function &objective() const { return functions_.back(); }

  hullcut_model model_;
  double sense_;
  int32_t n_ = 0, m_ = 0;
  std::vector<Function> functions_;  // the rows, then the objective
};

#endif
