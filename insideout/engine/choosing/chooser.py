"""Choosing a method for each direct factor of a problem, from the methods' own estimates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from operator import itemgetter

from insideout.algebra.exact import to_text
from insideout.engine.choosing.methods import AUTO, point_methods, topic_of
from insideout.engine.choosing.survey import Survey
from insideout.engine.choosing.ways import GOOD_ENOUGH_SECONDS, Estimate, PointMethod, Topic
from insideout.engine.model.problem import Problem, components, has_unimodular_rows
from insideout.running.costs import duration
from insideout.running.run import Run
from insideout.running.tasks import Task

# A long first guess may still fall this far, once the method has planned in earnest.
_LONG_GUESS_SECONDS = 1.0
_GAIN_FROM_PLANNING = 30
_MAX_GUESS_SECONDS = 1e4
_SAMPLE_OVERTIME_SECONDS = 1.5
# Up to here, finding the period costs less than proving that there is none.
_MAX_DIMENSION_WITHOUT_PROOF = 4


@dataclass(frozen=True)
class Choice:
    """The methods that were estimated for one factor, the most promising first."""

    problem: Problem
    candidates: list[tuple[PointMethod, Estimate]]
    n_symmetries: int
    # The best of the other methods, with its estimate or else its first guess.
    runner_up: tuple[str, float] | None = None

    @property
    def method(self) -> PointMethod:
        return self.candidates[0][0]

    @property
    def estimate(self) -> Estimate:
        return self.candidates[0][1]


def _is_worth_estimating(guess: float, best: float) -> bool:
    gain = _GAIN_FROM_PLANNING if guess >= _LONG_GUESS_SECONDS else 1
    return best > GOOD_ENOUGH_SECONDS and guess < min(best * gain, _MAX_GUESS_SECONDS)


def _chosen(problem: Problem, name: str, use_symmetry: bool, k: int | None) -> Choice:
    if (
        (k is None or k < 0)
        and not problem.unimodular
        and (problem.dim > _MAX_DIMENSION_WITHOUT_PROOF or name == "sweep")
    ):
        problem = replace(problem, unimodular=has_unimodular_rows(problem))
    survey = Survey(problem, use_symmetry, k)
    topic = topic_of(boundary=problem.boundary, has_hyperplanes=bool(problem.hyperplanes))
    methods = point_methods(name, topic)
    # A method that is asked for by name is estimated whatever it would guess.
    named = [] if name == AUTO else [methods.pop(0)]
    found = [(method, method.estimate(survey)) for method in named]
    guesses = [(guess, m) for m in methods if (guess := m.first_guess(survey)) is not None]
    for guess, method in sorted(guesses, key=lambda pair: pair[0]):
        if not found or not guess or _is_worth_estimating(guess, min(e.seconds for _, e in found)):
            found.append((method, method.estimate(survey)))
    found.sort(key=lambda pair: pair[1].seconds * pair[1].handicap)
    times = {m: guess for guess, m in guesses} | {m: e.seconds for m, e in found}
    others = [(m.name, seconds) for m, seconds in times.items() if m.name != found[0][0].name]
    return Choice(problem, found, survey.known_order, min(others, key=itemgetter(1), default=None))


def choose(problem: Problem, name: str, use_symmetry: bool, k: int | None = None) -> list[Choice]:
    """Plan each factor, for the whole function or for its value at a nonzero k."""
    splits = point_methods(name, Topic.POINTS)[0].splits_products
    parts = components(problem) if splits else [problem]
    planned = {part: _chosen(part, name, use_symmetry, k) for part in dict.fromkeys(parts)}
    return [planned[part] for part in parts]


def _sampled_estimate(
    choice: Choice, use_symmetry: bool, k: int | None, seconds: float
) -> Estimate:
    return choice.method.sampled(Survey(choice.problem, use_symmetry, k), choice.estimate, seconds)


def sampled(run: Run, choice: Choice, k: int | None, seconds: float) -> Choice:
    """Replace the chosen method's estimate by one from about this much of its real work."""
    task = Task(_sampled_estimate, (choice, run.settings.symmetry, k, seconds))
    # One sampled task may itself take very long; then the first estimate stands.
    estimate = run.attempt(task, seconds + _SAMPLE_OVERTIME_SECONDS) or choice.estimate
    return replace(choice, candidates=[(choice.method, estimate), *choice.candidates[1:]])


def explained(choices: list[Choice]) -> list[str]:
    """Give a line for each distinct factor: its method, its size and the estimates compared."""
    lines = []
    for problem, choice in {choice.problem: choice for choice in choices}.items():
        facts = f"dimension {problem.dim}, {len(problem.hyperplanes)} hyperplanes"
        if choice.n_symmetries > 1:
            facts += f", {to_text(choice.n_symmetries)} symmetries"
        times: dict[str, str] = {}
        for method, estimate in choice.candidates:
            times.setdefault(method.name, f"{method.name} {duration(estimate.seconds)}")
        lines.append(f"{choice.method.name} ({facts}); estimates: {', '.join(times.values())}")
    return lines
