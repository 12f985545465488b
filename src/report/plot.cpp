#include "report/plot.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "report/output.hpp"

namespace evenkeep::report {
namespace {

constexpr int margin = 24;
constexpr int header = 62;
/// Gaps above this many even shares are drawn at the top edge.
constexpr double highest_gap = 4;

struct Panel {
  int left;
  int top;
  int width;
  int height;
  std::string_view colour;

  [[nodiscard]] double x(double share) const { return left + share * width; }
  [[nodiscard]] double y(double share) const { return top + (1 - share) * height; }
};

void draw_frame(Output& svg, const Panel& panel) {
  svg.print(R"(<rect x="{}" y="{}" width="{}" height="{}" fill="none" stroke="#ccc"/>)"
            "\n",
            panel.left, panel.top, panel.width, panel.height);
}

void draw_label(Output& svg, double x, double y, std::string_view anchor, std::string_view label) {
  svg.print(R"(<text x="{:.0f}" y="{:.0f}" text-anchor="{}" font-size="11" fill="#555">{}</text>)"
            "\n",
            x, y, anchor, label);
}

void draw_lifetimes(Output& svg, const Panel& panel, const History& history) {
  draw_frame(svg, panel);
  const auto until = static_cast<double>(history.until);
  svg.print(R"(<path fill="none" stroke="{}" stroke-width="1.4" stroke-linecap="round" d=")",
            panel.colour);
  std::set<std::tuple<long, long, long>> drawn;  // Many saves fall on the same pixels.
  for (const Save& save : history.saves) {
    const double start = static_cast<double>(save.position) / until;
    const double end = static_cast<double>(std::min(save.end, history.until)) / until;
    if (!drawn
             .emplace(std::lround(panel.x(start)), std::lround(panel.y(start)),
                      std::lround(panel.x(end)))
             .second)
      continue;
    svg.print("M{:.1f} {:.1f}H{:.1f}", panel.x(start), panel.y(start), panel.x(end) + 0.1);
  }
  svg << "\"/>\n";
  for (const Save& save : history.saves) {
    if (save.end <= history.until) continue;
    svg.print(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5" fill="{}"/>)"
              "\n",
              panel.x(1), panel.y(static_cast<double>(save.position) / until), panel.colour);
  }
  draw_label(svg, panel.left + 6, panel.top + 14, "start", "checkpoints held");
  draw_label(svg, panel.left - 4, panel.y(0), "end", "0");
  draw_label(svg, panel.left - 4, panel.y(1) + 9, "end", "T");
}

void draw_gap(Output& svg, const Panel& panel, const History& history, std::size_t parts) {
  draw_frame(svg, panel);
  for (int level = 0; level <= highest_gap; ++level) {
    const double y = panel.y(level / highest_gap);
    svg.print(R"(<path d="M{} {:.1f}h{}" stroke="#e4e4e4"/>)"
              "\n",
              panel.left, y, panel.width);
    draw_label(svg, panel.left - 4, y + 4, "end",
               level < highest_gap ? std::to_string(level) : "4+");
  }
  svg.print(R"(<polyline fill="none" stroke="{}" stroke-width="1.6" points=")", panel.colour);
  std::vector<Save> held;
  auto next = history.saves.begin();
  for (int pixel = 1; pixel <= panel.width; ++pixel) {
    const double share = static_cast<double>(pixel) / panel.width;
    const auto now = pixel == panel.width
                         ? history.until
                         : static_cast<std::uint64_t>(share * static_cast<double>(history.until));
    if (now < parts) continue;  // Until then a single step is more than an even share.
    for (; next != history.saves.end() && next->position <= now; ++next) held.push_back(*next);
    std::erase_if(held, [&](const Save& save) { return save.end <= now; });
    std::uint64_t largest = now - (held.empty() ? 0 : held.back().position);
    for (std::size_t i = 0; i < held.size(); ++i)
      largest = std::max(largest, held[i].position - (i == 0 ? 0 : held[i - 1].position));
    const double gap =
        static_cast<double>(largest) * static_cast<double>(parts) / static_cast<double>(now);
    svg.print("{:.1f},{:.1f} ", panel.x(share), panel.y(std::min(gap / highest_gap, 1.0)));
  }
  svg << "\"/>\n";
  draw_label(svg, panel.left + 6, panel.y(0) - 5, "start",
             fmt::format("largest gap / (T/{})", parts));
  draw_label(svg, panel.left, panel.y(0) + 14, "start", "0");
  draw_label(svg, panel.x(0.5), panel.y(0) + 14, "middle", "time");
  draw_label(svg, panel.x(1), panel.y(0) + 14, "end", std::to_string(history.until));
}

}  // namespace

std::string plot_histories(std::span<const History> histories, std::size_t parts,
                           std::size_t highlighted) {
  const int count = static_cast<int>(histories.size());
  const int columns = std::min(count, 4);
  const int width = count == 1 ? 720 : 200;
  const int tall = count == 1 ? 320 : 130;
  const int low = count == 1 ? 140 : 76;
  const int cell_width = width + 36;
  const int cell_height = tall + low + 62;
  const int total_width = columns * cell_width + margin;
  const int total_height = header + (count + columns - 1) / columns * cell_height;
  Output svg;
  svg.print(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" font-family="sans-serif">)"
      "\n"
      R"(<rect width="{0}" height="{1}" fill="white"/>)"
      "\n"
      R"(<text x="{2}" y="26" font-size="16" font-weight="bold">Which checkpoints are held as a run grows</text>)"
      "\n",
      total_width, total_height, margin + 12);
  draw_label(svg, margin + 12, 44, "start",
             "Each line is one checkpoint, from its save until it is given up. Dots are held at "
             "the end. An even spread has a gap of 1.");
  for (int i = 0; i < count; ++i) {
    const int left = margin + 12 + i % columns * cell_width;
    const int top = header + i / columns * cell_height + 20;
    const std::string_view colour =
        static_cast<std::size_t>(i) < highlighted ? "#0b6bcb" : "#6b6b6b";
    svg.print(R"(<text x="{}" y="{}" font-size="13" font-weight="bold" fill="{}">{}</text>)"
              "\n",
              left, top - 7, colour, histories[i].name);
    draw_lifetimes(svg, {left, top, width, tall, colour}, histories[i]);
    draw_gap(svg, {left, top + tall + 12, width, low, colour}, histories[i], parts);
  }
  svg << "</svg>\n";
  return svg.take();
}

}  // namespace evenkeep::report
