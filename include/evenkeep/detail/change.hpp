#pragma once

// How `Rewind` calls a step or an edit, which either changes a state or returns the next one.

#include <concepts>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>

namespace evenkeep::detail {

/// It takes a state that it may use up, and returns a state.
template <class Function, class State>
concept ReturnsState = std::invocable<Function&, State&&> &&
                       !std::is_reference_v<std::invoke_result_t<Function&, State&&>> &&
                       (std::same_as<std::invoke_result_t<Function&, State&&>, State> ||
                        (std::convertible_to<std::invoke_result_t<Function&, State&&>, State> &&
                         !std::same_as<std::invoke_result_t<Function&, State&&>, bool> &&
                         !std::is_member_pointer_v<Function>));

template <class Function, class State>
concept Changes = std::invocable<Function&, State&> || ReturnsState<Function, State>;

template <class Member, class Function, class State>
concept HasCallOperator = requires(void (&takes)(Member Function::*)) {
  takes(&Function::template operator()<State>);
};

/// Its call operator is a template that takes `auto&&`.
template <class Function, class State, class Result = std::invoke_result_t<Function&, State&&>>
concept Forwards = HasCallOperator<Result(State&&), Function, State> ||
    HasCallOperator<Result(State&&) const, Function, State>;

/// Its signature lets it work in place, so what it returns may only look like a state, as a
/// residual does.
template <class Function, class State>
concept MayWorkInPlace = std::invocable<Function&, State&> &&
    (Forwards<Function, State> ||
     (std::is_member_function_pointer_v<Function> && !std::invocable<Function&, const State&>));

template <class Value>
concept IsTuple = requires {
  std::tuple_size<Value>::value;
};
template <class Value>
concept IsVariant = requires {
  std::variant_size<Value>::value;
};

/// The standard containers, tuples and variants declare `==` even if their elements have none.
template <class Value>
constexpr bool has_equality() {
  if constexpr (requires { typename Value::value_type; }) {
    using Element = typename Value::value_type;
    if constexpr (!std::same_as<Element, Value>) {
      if (!has_equality<Element>()) return false;
    }
  }
  return std::equality_comparable<Value> && !IsTuple<Value> && !IsVariant<Value>;
}

template <class State>
concept Comparable = std::copyable<State> &&
    (std::is_trivially_copyable_v<State> || has_equality<State>());

template <Comparable State>
bool is_same(const State& a, const State& b) {
  if constexpr (std::is_trivially_copyable_v<State>) {
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): it asks whether anything was written.
    return std::memcmp(std::addressof(a), std::addressof(b), sizeof(State)) == 0;
  } else {
    return a == b;
  }
}

/// Applies a step or an edit to a state, in place.
template <class State, class Function>
class Change {
 public:
  explicit Change(Function function) : function_(std::move(function)) {}

  void operator()(State& state) {
    if constexpr (!ReturnsState<Function, State>) {
      std::invoke(function_, state);
    } else {
      if constexpr (MayWorkInPlace<Function, State>) {
        if constexpr (Comparable<State>) {
          if (style_ == Style::unknown) return call_and_watch(state);
          if (style_ == Style::in_place) return static_cast<void>(std::invoke(function_, state));
        }
      }
      state = std::invoke(function_, std::move(state));
    }
  }

 private:
  enum class Style : std::uint8_t { unknown, in_place, returning };

  /// No type tells `x += 1; return x / 3;` from `return x + 1;`, so see what the call does. The
  /// answer stands for good, since a step in place may later reach a state that it leaves alone.
  void call_and_watch(State& state) {
    const auto before = std::make_unique<State>(state);
    if constexpr (std::is_trivially_copyable_v<State>) {
      // A copy may leave out the padding.
      std::memcpy(static_cast<void*>(before.get()), std::addressof(state), sizeof(State));
    }
    const bool can_tell = is_same(state, *before);  // Not if `==` meets a NaN.
    State result = std::invoke(function_, state);
    if (can_tell && is_same(state, *before)) {
      if (!is_same(result, state)) style_ = Style::returning;
    } else {
      // `return std::move(x);` changes its argument too, but leaves only what a move does.
      [[maybe_unused]] const State taken = std::move(*before);
      // NOLINTNEXTLINE(bugprone-use-after-move): that remainder is what is compared.
      style_ = can_tell && !is_same(state, *before) ? Style::in_place : Style::returning;
    }
    if (style_ != Style::in_place) state = std::move(result);
  }

  Function function_;
  Style style_ = Style::unknown;
};

}  // namespace evenkeep::detail
