// Chooses among the candidates of a folder, or words the refusal and its advice.

#include "declare/marks.hpp"
#include "guess/candidate.hpp"
#include "store/errors.hpp"
#include "text/escape.hpp"

namespace evenkeep::prune::guess {
namespace {

constexpr std::size_t most_lines = 20;

using Candidates = std::vector<Candidate>;

/// Groups that give one pattern are one candidate.
Candidates gather(const Request& request, bool wants_only_layouts) {
  std::map<std::string, Candidate> by_pattern;
  for (const Group& group : group_by_shape(request.names)) {
    Candidates found = candidates_by_layout(group, request);
    if (found.empty() && !wants_only_layouts) found = candidates_in(group);
    for (Candidate& each : found) {
      const std::vector<Entry> entries = std::exchange(each.entries, {});
      Candidate& known = by_pattern.try_emplace(each.pattern(), std::move(each)).first->second;
      known.entries.insert(known.entries.end(), entries.begin(), entries.end());
    }
  }
  Candidates all;
  for (auto& [pattern, each] : by_pattern) {
    const std::optional<Doubt> doubt = std::exchange(each.doubt, {});
    read_positions(each, request);
    if (!each.doubt) each.doubt = doubt;
    if (!each.rows.empty()) all.push_back(std::move(each));
  }
  return all;
}

bool is_single(const Candidate& candidate) { return candidate.size() < 2; }
bool is_side_output(const Candidate& candidate) {
  return candidate.doubt && candidate.doubt->sign != nullptr &&
         candidate.doubt->sign->is_side_output();
}
bool spoils_folder(const Candidate& candidate) {
  const std::optional<Doubt>& doubt = candidate.doubt;
  return doubt && ((doubt->is_ambiguous && !is_single(candidate)) ||
                   (doubt->sign != nullptr && doubt->sign->spoils_folder));
}
bool offers_pattern(const Candidate& candidate) {
  return !candidate.doubt || candidate.doubt->offers_pattern;
}

/// A series such as `best_epoch_3.pt` stays whole beside another.
bool is_marked(const Candidate& candidate) {
  return marks::has_any(candidate.head + ' ' + candidate.tail);
}

/// A pattern for dated series that follow each other and differ in a version alone, or empty.
std::string pattern_across_versions(const Candidates& all) {
  std::vector<const Candidate*> in_order;
  for (const Candidate& each : all) in_order.push_back(&each);
  std::ranges::sort(in_order, {}, [](const Candidate* each) { return each->positions.front(); });
  const auto without_version = [](const Candidate* each) {
    static const text::Globs version("{n}.{n}{,.{n},.{n}.{n}}");
    std::string pattern = each->pattern();
    const std::size_t dot =
        std::ranges::adjacent_find(pattern,
                                   [](char a, char b) { return text::is_digit(a) && b == '.'; }) -
        pattern.begin();
    const std::size_t begin = pattern.find_last_not_of("0123456789", dot) + 1;
    std::size_t end = std::min(pattern.find_first_not_of("0123456789.", begin), pattern.size());
    end -= end > begin && pattern[end - 1] == '.' ? 1 : 0;
    return version.fit(pattern.substr(begin, end - begin))
               ? pattern.replace(begin, end - begin, "[0-9]*")
               : "";
  };
  const auto breaks = [&](const Candidate* one, const Candidate* next) {
    return !one->is_dated() || one->positions.back() >= next->positions.front() ||
           without_version(one) != without_version(next);
  };
  return all.size() > 1 && std::ranges::adjacent_find(in_order, breaks) == in_order.end()
             ? without_version(in_order.front())
             : "";
}

class Chooser {
 public:
  Chooser(Candidates all, const Request& request) : request_(&request) {
    for (Candidate& each : all) (each.doubt ? doubted_ : accepted_).push_back(std::move(each));
    // Refusals speak first of what is most like checkpoints.
    const auto likeness = [&](const Candidate& each) {
      return std::tuple(spoils_folder(each), !is_side_output(each), !is_single(each),
                        offers_pattern(each),
                        names_state(text::last_part(each.last_stem(request.names))), each.size());
    };
    std::ranges::stable_sort(doubted_, std::greater<>(), likeness);
    std::ranges::stable_sort(accepted_, std::greater<>(), &Candidate::size);
  }

  Proposal choose() {
    const bool takes_each = request_->naming.each_series || request_->folder == nullptr;
    const auto has_layout = [](const Candidate& each) { return each.layout != nullptr; };
    if (!takes_each && std::ranges::any_of(accepted_, has_layout)) {
      leave_alone(std::not_fn(has_layout), "follow no known layout, as the checkpoints here do");
      std::erase_if(doubted_,
                    [](const Candidate& each) { return is_single(each) || !offers_pattern(each); });
    } else if (!doubted_.empty() && spoils_folder(doubted_.front())) {
      throw refusal_for(doubted_.front());
    }
    if (!std::ranges::all_of(accepted_, is_marked))
      leave_alone(is_marked, "are marked by their name");
    const bool has_series = !std::ranges::all_of(accepted_, is_single);
    if (!pattern_across_versions(accepted_).empty() &&
        (has_series || accepted_.size() > request_->harmless))
      throw several();
    if (!has_series) {
      if (std::ranges::none_of(accepted_, has_layout)) take_lone_names();
    } else if (!takes_each) {
      leave_alone(is_single, "");
      if (accepted_.size() > 1 || rival() != nullptr) throw several();
    }
    for (const Candidate& each : doubted_) {
      if (!is_single(each) && !is_side_output(each))
        warn_of(each, each.doubt ? each.doubt->cause : "");
    }
    for (Candidate& each : accepted_) {
      if (each.layout == nullptr)
        each.declared.match = {each.folder + each.head + each.placeholder + each.tail};
      for (std::string& pattern : each.declared.match) pattern += each.keys;
      declare(each, *request_);
      proposal_.series.push_back(std::move(each.declared));
    }
    return std::move(proposal_);
  }

 private:
  [[nodiscard]] std::string describe(const Candidate& candidate, std::string_view cause) const {
    const std::string name = text::quoted(Candidate::stem(request_->names, candidate.rows.front()));
    const std::string others = candidate.size() > 1
                                   ? fmt::format("and {} more", candidate.size() - 1)
                                   : "and names like it";
    return fmt::format("{} {} in {} {}", name, others, request_->where, cause);
  }

  void warn_of(const Candidate& candidate, std::string_view cause) {
    if (proposal_.warnings.size() == most_lines) return;
    std::string message = describe(candidate, cause) + ", so they are left alone";
    if (offers_pattern(candidate))
      message += "; their pattern is " + text::shell_word(candidate.pattern());
    proposal_.warnings.push_back(
        {Warning::Kind::left_alone, candidate.pattern(), std::move(message)});
  }

  template <class Test>
  void leave_alone(Test test, std::string_view cause) {
    for (const Candidate& each : accepted_) {
      if (test(each) && !is_single(each)) warn_of(each, cause);
    }
    std::erase_if(accepted_, test);
  }

  /// Names with no evidence at just the same positions may be results, or a part of the checkpoint.
  [[nodiscard]] const Candidate* rival() const {
    const auto found = std::ranges::find_if(doubted_, [&](const Candidate& each) {
      return each.doubt && each.doubt->sign == nullptr && accepted_.front().layout == nullptr &&
             are_in_step(accepted_.front(), each);
    });
    return found != doubted_.end() ? &*found : nullptr;
  }

  /// Each line of advice is a pattern, and a remark on it.
  [[nodiscard]] Error refusal(
      Error::Kind kind, std::string_view subject, std::string message,
      const std::vector<std::pair<std::string, std::string>>& advice) const {
    Strings patterns;
    for (const auto& [pattern, remark] : advice) {
      if (pattern.empty()) continue;
      patterns.push_back(pattern);
      if (patterns.size() <= most_lines)
        message += fmt::format("\n  --match {}{}{}", text::shell_word(pattern),
                               remark.empty() ? "" : "    # ", remark);
    }
    if (patterns.size() > most_lines)
      message += fmt::format("\n  and {} more", patterns.size() - most_lines);
    if (!patterns.empty() && !request_->init_command.empty())
      message += fmt::format("\nTo say it once, and for good:\n  {} --match {}",
                             request_->init_command, text::shell_word(patterns.front()));
    return {kind, std::string(subject), message, std::move(patterns)};
  }

  [[nodiscard]] Error refusal_for(const Candidate& candidate) const {
    const Doubt doubt = candidate.doubt.value_or(Doubt());
    std::string way_out = doubt.way_out;
    if (way_out.empty())
      way_out = doubt.offers_pattern ? "if they are checkpoints, say so"
                                     : "if they are checkpoints after all, name them with --match";
    return refusal(doubt.is_ambiguous ? Error::Kind::ambiguous : Error::Kind::no_evidence,
                   candidate.last_stem(request_->names),
                   fmt::format("{}; {}{}", describe(candidate, doubt.cause), way_out,
                               doubt.offers_pattern ? ":" : ""),
                   {{doubt.offers_pattern ? candidate.pattern() : "", ""}});
  }

  [[nodiscard]] Error several() const {
    std::vector<const Candidate*> all;
    for (const Candidate& each : accepted_) all.push_back(&each);
    if (rival() != nullptr) all.push_back(rival());
    std::vector<std::pair<std::string, std::string>> advice{
        {pattern_across_versions(accepted_), "all versions as one series"}};
    // To thin one part of a save alone would tear it, while to thin separate series as one does no
    // harm.
    const auto is_in_step = [&](const Candidate* each) { return are_in_step(*all.front(), *each); };
    if (rival() == nullptr && all.front()->size() > 2 && std::ranges::all_of(all, is_in_step))
      advice.emplace_back(joined_pattern(all), "all files of a position as one");
    for (const Candidate* each : all)
      advice.emplace_back(each->pattern(), fmt::format("{} checkpoints", each->size()));
    return refusal(
        Error::Kind::ambiguous, request_->where,
        fmt::format(
            "{} holds several series; add --each-series to prune each on its own, or choose one:",
            request_->where),
        advice);
  }

  /// There is no series yet: only the first checkpoint of a run beside its logs, or names in doubt.
  void take_lone_names() {
    constexpr std::size_t a_few = 3;
    if (accepted_.size() > std::max(a_few, request_->harmless)) {
      proposal_.warnings.push_back(
          {Warning::Kind::left_alone, request_->where,
           fmt::format("each name in {} is a series of its own, so all stay; if they are one, name "
                       "it with --match, with a * for what differs",
                       request_->where)});
    }
    const auto is_saved = [&](const Candidate& each) {
      return !each.is_dated() || names_state(each.head + each.tail) ||
             text::has_word(each.head + each.tail, vocabulary().copy_words);
    };
    if (std::ranges::any_of(accepted_, is_saved)) leave_alone(std::not_fn(is_saved), "");
    if (doubted_.empty() && accepted_.empty() && request_->folder != nullptr &&
        request_->names.size() > 0 && !request_->naming.allow_empty) {
      throw error(Error::Kind::no_evidence, request_->where,
                  "{} holds no numbered or dated series; check the path, name the series with "
                  "--match, or add --recursive for a tree of runs",
                  request_->where);
    }
    if (doubted_.empty()) return;
    Candidate& first = doubted_.front();
    const bool is_no_save = is_side_output(first) || is_single(first);
    if (is_no_save && (!accepted_.empty() || (request_->naming.allow_empty &&
                                              (is_side_output(first) || !names_state(first.tail)))))
      return;
    const auto is_unsigned_series = [](const Candidate& each) {
      return each.doubt && each.doubt->sign == nullptr && !is_single(each);
    };
    if (first.doubt && is_unsigned_series(first) &&
        std::ranges::count_if(doubted_, is_unsigned_series) > 1)
      first.doubt->cause += ", and there may be several series";
    if (first.size() > request_->harmless || !first.doubt) throw refusal_for(first);
    proposal_.warnings.push_back(
        {Warning::Kind::left_alone, first.pattern(),
         describe(first, first.doubt->cause) +
             "; nothing needs to go yet, but more of them would be refused"});
    first.declared.basis = Basis::none;
    first.declared.evidence = "nothing shows yet that this is a series";
    first.declared.hold = {"*"};
    accepted_ = {std::move(first)};
    doubted_.erase(doubted_.begin());
  }

  const Request* request_;
  Candidates accepted_;
  Candidates doubted_;
  Proposal proposal_;
};

}  // namespace

Proposal propose(const Request& request) {
  Candidates all = gather(request, request.naming.layouts_only);
  for (Candidate& each : all) weigh_evidence(each, request);
  if (request.naming.layouts_only) {
    std::erase_if(all, [](const Candidate& each) { return each.layout->are_results; });
    for (Candidate& each : all) each.doubt = sign_against(each, request);
    if (all.size() == 1 && all.front().doubt) {
      throw error(Error::Kind::no_evidence, request.where, "{} {}",
                  text::shell_word(all.front().pattern()),
                  all.front().doubt.value_or(Doubt()).cause);
    }
    std::erase_if(all, [](const Candidate& each) { return each.doubt.has_value(); });
  }
  join_companions(all, request);
  return Chooser(std::move(all), request).choose();
}

std::vector<DeclaredSeries> recognise_run(const Request& request, std::string& why_not) {
  std::vector<DeclaredSeries> series;
  for (Candidate& each : gather(request, false)) {
    const std::string_view name = text::last_part(each.last_stem(request.names));
    if (each.layout != nullptr && !each.layout->are_results) {
      series.push_back(std::move(each.declared));
    } else if (each.layout != nullptr && !is_single(each)) {
      why_not = fmt::format("the checkpoints of {} are results too; prune that folder by its name",
                            each.layout->name);
    } else if (why_not.empty() && !is_single(each) && may_be_checkpoint(name)) {
      weigh_evidence(each, request);
      if (!each.doubt)
        why_not =
            fmt::format("{} is no known layout; name it with --match, or run `evenkeep init` there",
                        text::shell_word(each.pattern()));
    }
  }
  return series;
}

bool may_be_checkpoint(std::string_view name) {
  for (std::size_t at = 0; at < name.size(); ++at) {
    const Span number = Span::of(at, text::end_of_digits(name, at));
    if (number.end == at) continue;
    const Role role = role_of(name, number);
    const bool is_round_save =
        (role == Role::state || names_state(name)) && number.in(name).ends_with("00");
    if (role == Role::step || role == Role::checkpoint || role == Role::epoch || is_round_save ||
        text::has_word(name, vocabulary().copy_words))
      return true;
    at = number.end;
  }
  return false;
}

}  // namespace evenkeep::prune::guess
