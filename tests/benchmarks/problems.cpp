// Problems that trip a sampler, written as users write them: problems KIND FORM NUMBER… SETTINGS OUTPUT.
// tools/studies/problems.py lists them. Their rules are held as std::function, so that few samplers are
// compiled.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>
#include <iostream>
#include <map>
#include <morantail/morantail.hpp>
#include <numbers>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace {

using morantail::Numbers;
using morantail::Row;
using morantail::Score;
using Values = std::span<const double>;
using Measure = std::function<double(Values)>;
using Transform = std::function<double(double)>;

template <Numbers kind>
struct Function {
  static constexpr auto numbers = kind;
  int count;
  Measure rule;

  [[nodiscard]] int size() const { return count; }
  [[nodiscard]] Score measure(Values x) const { return rule(x); }
};

struct Place {
  int steps = 0;
  unsigned down = 0;  ///< a bit for each unit
  double a = 0;
  double b = 0;
  double score = 0;
};
using Step = std::function<bool(Place&, Row&)>;

struct Process {
  using State = Place;
  Step rule;

  [[nodiscard]] static State start() { return {}; }
  bool step(State& state, Row& row) const { return rule(state, row); }
  [[nodiscard]] static Score score(const State& state) { return state.score; }
};

struct GuidedProcess : Process {
  [[nodiscard]] static morantail::Guide guide(const State& state) {
    return static_cast<int>(std::min(state.b / 3, 1023.0));
  }
};

double exponential_of(double uniform) { return -std::log1p(-uniform); }

/// The inverse of the normal distribution function, by Newton's method on the logarithm of the smaller tail.
double normal_of(double uniform) {
  const double log_tail = std::log(std::max(std::min(uniform, 1 - uniform), 0x1p-54));
  double z = std::sqrt(-2 * log_tail);
  for (int i = 0; i < 6; ++i) {
    const double tail = std::erfc(z / std::numbers::sqrt2) / 2;
    z += (std::log(tail) - log_tail) * tail * std::sqrt(2 * std::numbers::pi) * std::exp(z * z / 2);
  }
  return uniform < 0.5 ? -z : z;
}

double total(Values x) { return std::accumulate(x.begin(), x.end(), 0.0); }

/// A problem as the command line states it. Its form is "process", "function" or "guided", or with "-by-hand"
/// the same from uniform numbers.
struct Problem {
  std::string form;
  std::vector<double> numbers;
  morantail::Options options;

  [[nodiscard]] double operator[](int i) const { return numbers.at(i); }
  [[nodiscard]] int count(int i) const { return static_cast<int>(numbers.at(i)); }
  [[nodiscard]] bool by_hand() const { return form.ends_with("-by-hand"); }

  [[nodiscard]] double draw(Row& row, Numbers kind) const {
    if (kind == Numbers::normal) return by_hand() ? normal_of(row.uniform()) : row.normal();
    return by_hand() ? exponential_of(row.uniform()) : row.exponential();
  }

  [[nodiscard]] bool run(const Step& step) const {
    if (form == "guided") return morantail::run(GuidedProcess{{step}}, options).converged;
    return morantail::run(Process{step}, options).converged;
  }

  [[nodiscard]] bool run(Numbers kind, int size, const Measure& measure) const {
    if (kind != Numbers::uniform && by_hand()) {
      return run(Numbers::uniform, size, [=](Values uniforms) {
        std::vector<double> x(uniforms.size());
        std::ranges::transform(uniforms, x.begin(), kind == Numbers::normal ? normal_of : exponential_of);
        return measure(x);
      });
    }
    if (kind == Numbers::normal)
      return morantail::run(Function<Numbers::normal>{size, measure}, options).converged;
    if (kind == Numbers::exponential)
      return morantail::run(Function<Numbers::exponential>{size, measure}, options).converged;
    return morantail::run(Function<Numbers::uniform>{size, measure}, options).converged;
  }
};

/// By how much a sum of `count(0)` terms passes a retention.
bool sum(const Problem& p, Numbers kind, const Transform& term, double retention = 0) {
  if (p.form.starts_with("function")) {
    return p.run(kind, p.count(0), [=](Values x) {
      return std::max(std::transform_reduce(x.begin(), x.end(), 0.0, std::plus(), term) - retention, 0.0);
    });
  }
  return p.run([=](Place& s, Row& row) {
    s.a += term(p.draw(row, kind));
    s.score = std::max(s.a - retention, 0.0);
    return ++s.steps == p.count(0);
  });
}

/// The unit whose state changes next.
int next_unit(const std::string& form, Values rates, Row& row) {
  if (form == "choice") return static_cast<int>(row.choice(rates));
  int unit = 0;
  if (form == "clocks") {
    double soonest = row.exponential() / rates[0];
    for (int i = 1; i < std::ssize(rates); ++i) {
      const double time = row.exponential() / rates[i];
      if (time < soonest) unit = i;
      soonest = std::min(soonest, time);
    }
    return unit;
  }
  double rest = row.uniform() * total(rates);
  while (unit + 1 < std::ssize(rates) && (rest -= rates[unit]) >= 0) ++unit;
  return unit;
}

/// The most of `count(0)` units that are down before all are up again. Each fails at `p[1]`, and is repaired
/// at 1.
bool repair(const Problem& p) {
  return p.run([=](Place& s, Row& row) {
    const double failing = (p[0] - s.score) * p[1];
    if (p.form == "chance") return (s.score += row.chance(failing / (failing + s.score)) ? 1 : -1) == 0;
    std::array<double, 32> rates{};
    for (unsigned i = 0; i < rates.size(); ++i) rates[i] = (s.down >> i & 1U) != 0 ? 1 : p[1];
    s.down ^= 1U << static_cast<unsigned>(next_unit(p.form, Values(rates).first(p.count(0)), row));
    s.score = std::popcount(s.down);
    return s.down == 0;
  });
}

/// The larger of u and `p[2]` v − `p[3]`, where u and v are standard normal, made of so many numbers each.
bool regions(const Problem& p) {
  return p.run(Numbers::normal, p.count(0) + p.count(1), [=](Values z) {
    return std::max(total(z.first(p.count(0))) / std::sqrt(p[0]),
                    p[2] * total(z.last(p.count(1))) / std::sqrt(p[1]) - p[3]);
  });
}

/// The larger of a and `p[1]` b − `p[2]`, where a and b each gain an exponential in each of `count(0)` steps.
bool damages(const Problem& p) {
  const int steps = p.count(0);
  if (p.form.starts_with("function")) {
    return p.run(Numbers::exponential, 2 * steps, [=](Values x) {
      return std::max(total(x.first(steps)), p[1] * total(x.last(steps)) - p[2]);
    });
  }
  return p.run([=](Place& s, Row& row) {
    s.a += p.draw(row, Numbers::exponential);
    s.b += p.draw(row, Numbers::exponential);
    s.score = std::max(s.a, p[1] * s.b - p[2]);
    return ++s.steps == steps;
  });
}

/// A sum of `count(0)` exponentials. If two barriers fail first, each with the chance `p[1]`, it is `p[2]`
/// times that.
bool barriers(const Problem& p) {
  return p.run([=](Place& s, Row& row) {
    if (++s.steps <= 2) {
      s.b += row.chance(p[1]) ? 1 : 0;
    } else {
      s.score += (s.b == 2 ? p[2] : 1) * row.exponential();
    }
    return s.steps == p.count(0) + 2;
  });
}

/// The claims in `count(0)` years, with a mean of `p[1]` a year.
bool claims(const Problem& p) {
  return p.run([=](Place& s, Row& row) {
    s.score += static_cast<double>(row.poisson(p[1]));
    return ++s.steps == p.count(0);
  });
}

const std::map<std::string, bool (*)(const Problem&)>& kinds() {
  using enum Numbers;
  using P = const Problem&;
  static const std::map<std::string, bool (*)(P)> all{
      {"powers", [](P p) { return sum(p, exponential, [&](double x) { return std::pow(x, p[1]); }); }},
      {"log-normal", [](P p) { return sum(p, normal, [&](double z) { return std::exp(p[1] * z); }); }},
      {"pareto", [](P p) { return sum(p, exponential, [&](double x) { return std::exp(x / p[1]); }); }},
      {"stop-loss", [](P p) { return sum(p, exponential, std::identity(), p[1]); }},
      {"normal", [](P p) { return sum(p, normal, std::identity()); }},
      {"minus-log", [](P p) { return sum(p, uniform, [](double x) { return -std::log(x); }); }},
      {"product", [](P p) { return p.run(normal, 2, [](Values z) { return std::abs(z[0] * z[1]); }); }},
      {"box-muller",
       [](P p) {
         return p.run(uniform, 2, [](Values x) {
           return std::sqrt(-2 * std::log(x[0])) * std::cos(2 * std::numbers::pi * x[1]);
         });
       }},
      {"repair", repair},
      {"regions", regions},
      {"damages", damages},
      {"barriers", barriers},
      {"claims", claims}};
  return all;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() < 4 || !kinds().contains(words[0]))
    throw morantail::InputError("usage: problems KIND FORM NUMBER... SETTINGS OUTPUT");
  Problem problem{
      words[1], {}, {.name = words[0] + ' ' + words[1], .output = words.back(), .settings = words.end()[-2]}};
  for (const std::string& word : std::span(words).subspan(2, words.size() - 4)) {
    problem.numbers.push_back(std::stod(word));
    problem.options.name += ' ' + word;
  }
  return kinds().at(words[0])(problem) ? 0 : 4;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
