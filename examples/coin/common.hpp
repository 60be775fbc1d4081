// What the examples for COIN-OR share: arguments, errors and the report.
#ifndef EXAMPLES_COIN_COMMON_HPP
#define EXAMPLES_COIN_COMMON_HPP

#include <CglHullcut.hpp>
#include <CoinError.hpp>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <map>
#include <stdexcept>
#include <string>

inline void check(hullcut_code code) {
  if (code != HULLCUT_OK) throw std::runtime_error(hullcut_last_error());
}

struct Run {
  hullcut_model model{};
  hullcut_solver options{};
  bool plugin = true;
  double sense = 1;
  std::map<std::string, std::string> hostOptions;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

  Run(int argc, char **argv) {
    if (argc < 2) throw std::runtime_error("usage: FILE [--no-plugin] [option=value]... [bonmin.option=value]...");
    int32_t stated = HULLCUT_MINIMIZE;
    check(hullcut_model_read(argv[1], &model));
    check(hullcut_model_sense(model, &stated));
    check(hullcut_solver_create(&options));
    sense = stated == HULLCUT_MAXIMIZE ? -1 : 1;
    for (int k = 2; k < argc; k++) {
      const std::string word = argv[k], key = word.substr(0, word.find('=')), value = word.substr(word.find('=') + 1);
      if (word == "--no-plugin") {
        plugin = false;
      } else if (key.rfind("bonmin.", 0) == 0) {
        hostOptions[key] = value;
      } else {
        check(hullcut_solver_set_option(options, key.c_str(), value.c_str()));
      }
    }
  }

  ~Run() {
    hullcut_solver_free(options);
    hullcut_model_free(model);
  }

  double number(const char *option) const {
    char text[64];
    check(hullcut_solver_get_option(options, option, text, sizeof text, nullptr));
    return std::stod(text);
  }

  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); }

  // Prints one JSON object. The values are those of the minimisation.
  void report(const char *status, double objective, double bound, long nodes, const std::map<std::string, long> &cuts) const {
    std::printf("\n{\"status\": \"%s\", \"nodes\": %ld, \"seconds\": %.3f", status, nodes, seconds());
    if (std::fabs(objective) < HULLCUT_INFINITY) std::printf(", \"objective\": %.12g", sense * objective);
    if (std::fabs(bound) < HULLCUT_INFINITY) std::printf(", \"bound\": %.12g", sense * bound);
    std::printf(", \"cuts\": {");
    const char *comma = "";
    for (const auto &family : cuts) {
      std::printf("%s\"%s\": %ld", comma, family.first.c_str(), family.second);
      comma = ", ";
    }
    std::printf("}}\n");
  }
};

inline int runExample(int argc, char **argv, void (*solve)(const Run &)) {
  try {
    solve(Run(argc, argv));
    return 0;
  } catch (const CoinError &error) {
    std::fprintf(stderr, "%s: %s\n", argv[0], error.message().c_str());
  } catch (const std::exception &error) {
    std::fprintf(stderr, "%s: %s\n", argv[0], error.what());
  }
  return 2;
}

#endif
