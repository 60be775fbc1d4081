// Solves a convex model with Bonmin's LP/NLP branch and cut, with the plugin in its tree.
//
//   hullcut_bonmin model.nl [--no-plugin] [option=value]... [bonmin.option=value]...
#include <BonBonminSetup.hpp>
#include <BonCbc.hpp>
#include <numeric>
#include <sstream>

#include "common.hpp"
#include "problem.hpp"

static std::string bonminOptions(const Run &run) {
  std::ostringstream text;
  auto all = run.hostOptions;
  all.insert({"bonmin.algorithm", "B-QG"});  // Bonmin's B-BB has no LP to add cuts to
  // With its default rule, Bonmin 1.8.9 over Cbc 2.10 reports false optima and fails assertions,
  // with or without the plugin.
  all.insert({"bonmin.variable_selection", "osi-strong"});
  all.insert({"bonmin.num_cut_passes", "20"});  // more than the plugin uses
  all.insert({"bonmin.num_cut_passes_at_root", "50"});
  for (const char *log : {"bb", "oa", "nlp", "lp", "milp", "fp"}) all.insert({"bonmin." + std::string(log) + "_log_level", "0"});
  for (const auto &option : all) text << option.first << ' ' << option.second << '\n';
  text << "sb yes\nbonmin.time_limit " << std::min(run.number("time_limit"), 1e9) << "\nbonmin.allowable_fraction_gap "
       << run.number("gap") << '\n';
  return text.str();
}

static void solve(const Run &run) {
  Ipopt::SmartPtr<Problem> problem = new Problem(run.model, run.sense);
  Bonmin::BonminSetup bonmin;
  bonmin.initializeOptionsAndJournalist();
  bonmin.readOptionsString(bonminOptions(run));
  bonmin.initialize(GetRawPtr(problem));

  CglHullcut *generator = nullptr;
  if (run.plugin) {
    if (bonmin.getAlgorithm() == Bonmin::B_BB) throw std::runtime_error("the plugin needs an algorithm with an LP");
    // After the variables, Bonmin's LP has a column of its own for a nonlinear objective.
    std::vector<int> columns(bonmin.continuousSolver()->getNumCols(), int{CglHullcut::kForeign});
    std::iota(columns.begin(), columns.begin() + problem->variables(), 0);
    generator = new CglHullcut(run.model, run.options, CglHullcut::Parameters());
    generator->setColumns(columns);
    Bonmin::BabSetupBase::CuttingMethod method;
    method.frequency = 1;
    method.id = "Hullcut";
    method.cgl = generator;  // Bonmin deletes it
    bonmin.cutGenerators().push_front(method);
  }

  Bonmin::Bab search;
  try {
    search(bonmin);
  } catch (Bonmin::TNLPSolver::UnsolvedError *error) {
    const std::string name = error->errorName();
    delete error;
    throw std::runtime_error("Ipopt failed inside Bonmin: " + name);
  }
  const char *status = search.mipStatus() == Bonmin::Bab::FeasibleOptimal    ? "optimal"
                       : search.mipStatus() == Bonmin::Bab::ProvenInfeasible ? "infeasible"
                                                                             : "time_limit";
  run.report(status, search.bestSolution() ? search.bestObj() : HUGE_VAL, search.bestBound(), search.numNodes(),
             generator ? generator->counts() : std::map<std::string, long>());
}

int main(int argc, char **argv) { return runExample(argc, argv, solve); }
