#include "base/mapping.hpp"

#include <gtest/gtest.h>

#include <array>

#include "support/saved.hpp"

namespace morantail::test {
namespace {

enum class Colour { red, green };

struct Item {
  int number = 0;
  std::vector<std::uint64_t> keys{};
  bool operator==(const Item&) const = default;
};

struct State {
  bool flag = false;
  Colour colour = Colour::red;
  double real = 0;
  std::string text{};
  std::array<int, 2> pair{};
  std::vector<Item> items{};
  bool operator==(const State&) const = default;

  void tie(const Mapping& map) {
    map("flag", flag);
    map("colour", colour);
    map("real", real);
    map("text", text);
    map("pair", pair);
    map.group("items").column("number", items, &Item::number);
    map.group("items").rows("keys", items, &Item::keys);
  }
};

using Integers = std::vector<std::int64_t>;

Record example_record() {
  return {{"flag", Integers{1}},
          {"colour", Integers{1}},
          {"real", std::vector{0.1}},
          {"text", std::vector<std::string>{"δ"}},
          {"pair", Integers{-1, 2}},
          {"items/number", Integers{5, 6, 7}},
          {"items/keys", std::vector<std::uint64_t>{1, ~std::uint64_t{0}, 3}},
          {"items/keys_sizes", Integers{2, 0, 1}}};
}

TEST(Mapping, SavesAndRestoresNamedArrays) {
  State state{true, Colour::green, 0.1, "δ", {-1, 2}, {{5, {1, ~std::uint64_t{0}}}, {6, {}}, {7, {3}}}};
  EXPECT_TRUE(saved(state) == example_record());
  State restored{.items = std::vector<Item>(9, {1, {4, 4, 4}})};
  restore(restored, example_record());
  EXPECT_TRUE(restored == state);
}

TEST(Mapping, AMissingNameKeepsItsValueAndAnUnknownOneIsIgnored) {
  State state{.real = 2, .items = {{1, {4}}}};
  restore(state, {{"flag", Integers{1}}, {"newer", Integers{3}}});
  EXPECT_TRUE((state == State{.flag = true, .real = 2, .items = {{1, {4}}}}));
}

TEST(Mapping, RefusesWrongTypesAndSizes) {
  for (const auto& [name, array] :
       std::vector<std::pair<std::string, Array>>{{"real", Integers{1}},
                                                  {"flag", Integers{}},
                                                  {"pair", Integers{1, 2, 3}},
                                                  {"items/keys_sizes", Integers{2, 0, 2}},
                                                  {"items/keys_sizes", Integers{-1, 0, 1}}}) {
    Record record = example_record();
    record[name] = array;
    State state;
    EXPECT_THROW(restore(state, record), std::runtime_error) << name;
  }
}

}  // namespace
}  // namespace morantail::test
