#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "node/catalog/instance.hpp"

namespace reknit {
namespace {

double bits(Request request, std::uint32_t degree) {
  const Catalog catalog;
  request.max_degree = degree;
  return static_cast<double>(Instance(catalog, catalog.resolve(request, degree)).message_bits());
}

TEST(MessageBound, OfMisAndMatchingIsAtMostSixteenBitsAndOfSsmmAtMostEight) {
  for (const std::uint32_t degree : {1, 4, 1000, 65535}) {
    EXPECT_LE(bits({"mis"}, degree), 16);
    EXPECT_LE(bits({"matching"}, degree), 16);
  }
  EXPECT_LE(bits({"ssmm"}, 1), 8);
  EXPECT_EQ(bits({"ssmm"}, 10'000'000), bits({"ssmm"}, 1));
}

// Over a range in which Table 1's expression grows many times over, the bound stays within a narrow
// band around it, so it grows no faster and no slower.
TEST(MessageBound, GrowsAsTableOneSays) {
  using Growth = double (*)(double degree, double colors);
  static const auto loglog = [](double degree) { return 3 + std::log2(std::log2(degree)); };
  struct Row {
    const char* algorithm;
    Growth growth;
    std::uint32_t most_degree;
    Color most_colors = 0;
    bool line_graph = false;
  };
  const std::vector<Row> rows{
      {"mis", [](double d, double) { return loglog(d); }, 1 << 24},
      {"coloring", [](double d, double) { return 2 + std::log2(d); }, 1 << 22},
      {"tight-coloring", [](double d, double) { return d * loglog(d); }, 4096},
      {"maximal-coloring", [](double d, double c) { return c * loglog(d); }, 1 << 24, 4096},
      {"incremental-coloring", [](double d, double c) { return std::log2(c) + loglog(d); }, 1 << 24,
       1 << 20},
      {"matching", [](double d, double) { return loglog(d); }, 1 << 24},
      {"ssmm", [](double, double) { return 1.0; }, 1 << 24},
      {"edge-coloring", [](double d, double) { return 2 + std::log2(d); }, 1 << 22},
      {"tight-edge-coloring", [](double d, double) { return d; }, 4096},
      {"tight-coloring", [](double d, double) { return d * d * loglog(d); }, 32, 0, true},
      {"maximal-edge-coloring", [](double d, double c) { return c + loglog(d); }, 1 << 24, 4096},
      {"maximal-coloring", [](double d, double c) { return c * d * loglog(d); }, 128, 32, true},
      {"incremental-edge-coloring", [](double d, double c) { return c + loglog(d); }, 1 << 24,
       4096}};
  for (const Row& row : rows) {
    std::vector<double> sizes;
    std::vector<double> ratios;
    for (std::uint32_t degree = 8; degree <= row.most_degree; degree *= 2) {
      for (Color colors = 8; colors <= std::max(8U, row.most_colors); colors *= 2) {
        Request request{.algorithm = row.algorithm, .line_graph = row.line_graph};
        if (row.most_colors > 0) request.colors = colors;
        sizes.push_back(bits(request, degree));
        ratios.push_back(sizes.back() / row.growth(degree, colors));
      }
    }
    const auto [least, most] = std::ranges::minmax(ratios);
    EXPECT_LT(most / least, 2) << row.algorithm;
    EXPECT_EQ(sizes.back() > sizes.front(), row.algorithm != std::string("ssmm")) << row.algorithm;
  }
}

TEST(Palette, FollowsTheDegree) {
  const Catalog catalog;
  EXPECT_EQ(catalog.resolve({"coloring"}, 7).colors, 11);
  EXPECT_EQ(catalog.resolve({.algorithm = "coloring", .epsilon = 0.1}, 10).colors, 11);
  EXPECT_EQ(catalog.resolve({"tight-coloring"}, 7).colors, 8);
  EXPECT_EQ(catalog.resolve({"edge-coloring"}, 7).colors, 18);
  EXPECT_EQ(catalog.resolve({"tight-edge-coloring"}, 7).colors, 13);
  EXPECT_EQ(catalog.resolve({.algorithm = "tight-coloring", .line_graph = true}, 7).colors, 13);
  EXPECT_TRUE(catalog.resolve({"coloring"}, 7).degree_capped);
  EXPECT_FALSE(catalog.resolve({"maximal-coloring"}, 7).degree_capped);
}

std::string refusal(const Request& request, std::uint32_t degree) {
  try {
    Catalog().resolve(request, degree);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(Refusal, GivesAFigureThatWorksAndIsTheLastThatDoes) {
  const auto figure_after = [](const std::string& text, const std::string& words) {
    return static_cast<std::uint32_t>(std::stoul(text.substr(text.rfind(words) + words.size())));
  };
  Request request{.algorithm = "maximal-coloring", .colors = 100000};
  request.colors = figure_after(refusal(request, 4), "--colors ");
  EXPECT_EQ(refusal(request, 4), "");
  request.colors = *request.colors + 1;
  EXPECT_NE(refusal(request, 4), "");

  request = {.algorithm = "tight-coloring", .line_graph = true};
  const std::uint32_t degree = figure_after(refusal(request, 500), "up to degree ");
  EXPECT_EQ(refusal(request, degree), "");
  EXPECT_NE(refusal(request, degree + 1), "");

  EXPECT_EQ(figure_after(refusal({.algorithm = "coloring", .colors = 3}, 7), "--colors "), 8);
}

}  // namespace
}  // namespace reknit
