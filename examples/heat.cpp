// A small simulation that writes a restart file every 100 steps, for `evenkeep prune` to thin out.
//
//     example-heat FOLDER LAST_STEP [RESTART_FILE]

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <string>
#include <vector>

struct Rod {
  long step = 0;
  std::vector<double> heat = std::vector<double>(200);

  /// One end is held at 100 degrees, and the other at 0.
  void advance() {
    double left = 100;
    for (std::size_t i = 0; i + 1 < heat.size(); ++i) {
      const double here = heat[i];
      heat[i] += 0.25 * (left - 2 * here + heat[i + 1]);
      left = here;
    }
    ++step;
  }

  [[nodiscard]] bool save(const std::filesystem::path& folder) const {
    std::ofstream file(folder / ("heat." + std::to_string(step) + ".restart"));
    file << step << std::scientific << std::setprecision(17);
    for (const double value : heat) file << ' ' << value;
    return static_cast<bool>(file << std::endl);
  }

  bool load(const std::string& path) {
    std::ifstream file(path);
    file >> step;
    for (double& value : heat) file >> value;
    return static_cast<bool>(file);
  }
};

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  Rod rod;
  if (arguments.size() < 2 || (arguments.size() > 2 && !rod.load(arguments[2]))) {
    std::fputs("usage: example-heat FOLDER LAST_STEP [RESTART_FILE]\n", stderr);
    return 2;
  }
  const long first = rod.step;
  for (const long last = std::atol(arguments[1].c_str()); rod.step < last;) {
    rod.advance();
    if (rod.step % 100 == 0 && !rod.save(arguments[0])) {
      std::perror("cannot write a restart file");
      return 1;
    }
  }
  std::printf("steps %ld to %ld: the middle of the rod is at %.15f degrees\n", first, rod.step,
              rod.heat[100]);
}
