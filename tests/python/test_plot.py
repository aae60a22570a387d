"""What the plots draw, and the command around them."""

import dataclasses
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib import pyplot

from morantail import load, plot
from morantail._cli import main
from morantail._growth import fit_growth, limiting_slope
from morantail._labels import with_error
from morantail.plot import _figures, _text

pytestmark = pytest.mark.filterwarnings("error::matplotlib.MatplotlibDeprecationWarning")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def has_line(ax, x, y):
    points = np.column_stack([x, y])
    drawn = [line.get_xydata() for line in ax.lines]
    return any(line.shape == points.shape and np.allclose(line, points) for line in drawn)


def with_model(run, **changes):
    return dataclasses.replace(run, settings={**run.settings, "model": {**run.settings["model"], **changes}})


def test_distribution_draws_the_bins_on_the_given_axes(tempering):
    run, ax = load(tempering), pyplot.gca()
    assert plot.distribution([run, run], ax, shift=20) is ax
    seen = np.isfinite(run.log10_p)
    assert has_line(ax, run.t[seen], run.log10_p[seen]) and has_line(ax, run.t[seen] + 20, run.log10_p[seen])


def test_the_tail_fit_lies_on_the_exact_law(tempering, exact):
    run = load(tempering)
    (fit,) = [line for line in plot.distribution(run).lines if line.get_color() == "black"]
    t, log10_p = fit.get_data()
    assert list(t) == [run.summary.fit_from, run.summary.fit_to]
    np.testing.assert_allclose(log10_p, load(exact).log10_p[t - 1], atol=4 * run.log10_p_error[-1])


def test_the_axis_goes_below_the_smallest_float(exact):
    ax = plot.distribution(load(exact))
    ax.figure.canvas.draw()
    assert "$10^{-400}$" in [label.get_text() for label in ax.get_yticklabels()]


def test_residuals_are_in_units_of_the_error(tempering, exact):
    run, truth = load(tempering), load(exact)
    errors = np.full(run.t.size, 0.01)
    off = dataclasses.replace(run, log10_p=truth.log10_p[: run.t.size] + 3 * errors, log10_p_error=errors)
    assert has_line(plot.residuals([off, truth]), run.t, np.full(run.t.size, 3))


def test_the_exact_law_of_another_model_gives_no_residuals(tempering, exact):
    with pytest.raises(ValueError, match="same model"):
        plot.residuals([load(tempering), with_model(load(exact), population=21)])


def test_legends_tell_models_apart(make):
    variants = [{}, {"selection": {"carriers": 2, "advantage": 3}},
                {"sizes": [{"from": 40, "population": 10}]},
                {"demes": {"count": 4, "migration": 0.1, "layout": "ring"}}]
    model, quick = {"population": 20, "offspring": {"law": "beta", "alpha": 1}}, {"samples": 2000}
    ax = plot.distribution(load(make(f"variant{i}", model={**model, **more}, method="direct", stop=quick,
                                     seed=1)) for i, more in enumerate(variants))
    names = [label.split(":")[0] for label in legend(ax)[:4]]
    assert names[:3] == ["neutral", "2 carriers of advantage 3", "N → 10 at t = 40"]
    assert names[3] == "4 demes (ring), migration 0.1"
    assert ax.get_legend().get_title().get_text() == "N = 20, α = 1"


def test_a_model_that_python_has_never_heard_of_has_the_labels_of_its_file(direct, tmp_path):
    with h5py.File(shutil.copy(direct, tmp_path), "r+") as file:
        file.require_group("morantail_labels").attrs.update(
            symbol="Q", name="queue", unit="job", model="load: ρ: 0.9")
    ax = plot.distribution(dataclasses.replace(load(tmp_path / direct.name), settings={"model": {"q": 1}}))
    assert (ax.get_xlabel(), ax.get_legend().get_title().get_text()) == ("queue $Q$", "ρ: 0.9")


def test_old_files_have_labels_too():
    ax = plot.distribution(load(Path(__file__).parents[1] / "fixtures/2f0afe5/sites_finished.h5"))
    assert ax.get_xlabel() == "segregating sites $S$" and "μ = " in ax.get_legend().get_title().get_text()


def test_legends_show_no_fingerprints(direct):
    names = ["walk (code 0123456789ab)", "walk (code ba9876543210)", "run (code 0123456789ab)"]
    runs = [dataclasses.replace(load(direct), settings={"process": name}, path=Path(f"{i}.h5"))
            for i, name in enumerate(names)]
    assert [text.split(":")[0] for text in legend(plot.distribution(runs))[:3]] == [
        "walk, 0.h5", "walk, 1.h5", "run"]


def test_a_left_tail_and_a_power_law_have_no_fit(tempering):
    run = load(tempering)
    left = dataclasses.replace(run, settings={**run.settings, "range": {"tails": "left"}})
    power = dataclasses.replace(run, summary=dataclasses.replace(run.summary, decay_rate=np.nan))
    assert legend(plot.distribution(left)) == legend(plot.distribution(power)) == ["simulation"]
    assert not any("δ =" in text.get_text() for one in (left, power) for text in plot.report(one).texts)


def test_legends_tell_methods_apart_and_warn(tempering, direct, not_converged):
    assert [label[:6] for label in legend(plot.distribution([load(tempering), load(direct)]))[:2]] == [
        "temper",
        "direct",
    ]
    assert "not converged" in legend(plot.distribution(load(not_converged)))[0]


def test_a_short_run_beside_a_long_one_gets_a_close_up(tempering, make, tmp_path):
    moran = make("moran", model={"population": 20, "offspring": {"law": "fixed", "count": 2}}, method="exact")
    figure = tmp_path / "figure.svg"
    for files, enlarged in [([tempering], False), ([tempering, moran], True)]:
        assert main(["distribution", *map(str, files), "-o", str(figure)]) == 0
        assert ("the start, enlarged" in figure.read_text()) == enlarged


def test_a_users_process_is_named_as_it_is_written(tempering):
    run, name = load(tempering), r"_ruin $\frac$ at 5%"
    every_second = np.where(run.t % 2, np.nan, run.log10_p)
    own = dataclasses.replace(run, settings={"process": name}, offspring=None, log10_p=every_second)
    ax = plot.distribution([own, run])
    ax.figure.canvas.draw()  # would raise if the name were taken for mathematics
    assert name in legend(ax)[0].replace(r"\$", "$") and ax.get_xlabel() == "$t$"
    plot.report(own).canvas.draw()
    with pytest.raises(ValueError, match="no offspring"):
        plot.offspring(own)


@pytest.fixture(scope="module")
def long_run(make):
    """t_max = 1e5, with half a count a bin at the mode and far fewer in the tail; and its exact law."""
    model = {"population": 200, "offspring": {"law": "fixed", "count": 2}, "direction": "backward"}
    shared = {"model": model, "range": {"t_max": 100_000}}
    direct = make("long", method="direct", stop={"samples": 4000}, seed=1, **shared)
    return load(direct), load(make("long_exact", method="exact", **shared))


def test_sparse_bins_are_pooled_without_bias(long_run):
    z = plot.residuals(long_run).lines[0].get_ydata()
    assert 200 < z.size <= 300 and abs(z.mean()) < 0.3 and 0.7 < z.std() < 1.3
    assert "in bins of 334" in legend(plot.distribution(long_run))[0]
    mean = plot.offspring(long_run[0]).lines[1].get_ydata()
    assert mean.size == 300 and mean[np.isfinite(mean)] == pytest.approx(2)


def test_a_logarithmic_axis_pools_ever_more_bins(long_run, tmp_path):
    run, exact = long_run
    ax = plot.distribution(run, log_x=True)
    t, log10_p = ax.lines[0].get_data()
    bulk = (t > 1e4) & (t < 6e4)
    assert ax.get_xscale() == "log" and "growing bins" in legend(ax)[0] and bulk.sum() > 10
    np.testing.assert_allclose(log10_p[bulk], exact.log10_p[t[bulk].astype(int)], atol=0.2)
    assert main(["distribution", "--log-x", str(run.path), str(exact.path), "-o", f"{tmp_path}/a.png"]) == 0


def test_long_ranges_have_short_labels(long_run, tempering):
    run = load(tempering)
    theta = np.full(run.histograms.theta.size, -10020.3)
    tables = dataclasses.replace(run.histograms, theta=theta)
    ax = plot.histograms(dataclasses.replace(run, histograms=tables))
    assert ax.child_axes[0].get_yticklabels()[0].get_text() == "0: −10020"
    figure = plot.report(long_run[0])
    figure.canvas.draw()
    for ax in figure.axes:
        boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
        assert all(right.x0 - left.x1 > left.height for left, right in zip(boxes, boxes[1:]))


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("name", ["海洋生物的繁殖过程" * 9, "W" * 200], ids=["Chinese", "wide"])
@pytest.mark.parametrize("kind", ["report", "distribution", "histograms"])
def test_a_long_name_stays_within_the_figure(direct, monkeypatch, kind, name):
    run, figures = dataclasses.replace(load(direct), path=Path(name), settings={"process": name}), []
    monkeypatch.setattr(_figures, "_write", lambda pages, _: figures.extend(pages))
    _figures.save_kind(kind, [run], Path("figure.png"))
    (figure,) = figures
    figure.draw_without_rendering()
    drawn, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    assert page.contains(*drawn.min) and page.contains(*drawn.max)
    assert figure.axes[0].get_position().width > 0.3


def test_a_character_is_drawn_if_a_font_has_it_and_otherwise_spelt(monkeypatch):
    if _text.wrap("海", 10) != "海":
        pytest.skip("no Chinese font is installed")
    monkeypatch.setattr(_text, "_installed", list)
    assert _text.wrap("α 鲸", 10) == "α <9CB8>"


def test_the_report_gives_the_verdict_and_its_reasons(tempering, not_converged):
    good, bad = plot.report(load(tempering)), plot.report(load(not_converged))
    assert good.texts[0].get_text() == "Converged" and len(good.axes) == 6
    assert bad.texts[0].get_text().startswith("Not converged")
    assert load(not_converged).summary.problems[0][:40] in " ".join(text.get_text() for text in bad.texts)


def test_a_run_that_is_tuning_has_a_report_but_no_distribution(make):
    model = {"population": 100, "offspring": {"law": "beta", "alpha": 0.25}}
    run = load(make("tuning", model=model, range={"depth": 1000}, stop={"wall_time": "1s"}, seed=1))
    assert plot.report(run).texts[0].get_text() == "Unfinished: still tuning"
    with pytest.raises(ValueError, match="measured nothing"):
        plot.distribution(run)


def test_histograms_are_shares_of_each_rung(direct):
    run = load(direct)
    t, share = plot.histograms(run).lines[0].get_data()
    np.testing.assert_allclose(np.log10(share), run.log10_p[t.astype(int) - 1])


def test_offspring_marks_the_unconditional_mean(tempering):
    run = load(tempering)
    ax = plot.offspring(run)
    assert has_line(ax, *run.offspring.scatter.T) and has_line(ax, [0, 1], [10, 10])


def test_evolution_rings_the_parent_in_the_generation_before(tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text("t,labels,super_parent,offspring\n0,1 2 3,,\n1,1 3 3,3,2\n2,3 3 3,2,3\n")
    ax = plot.evolution(path)
    assert "".join(text.get_text() for text in ax.texts) == "123133333"
    assert has_line(ax, [3], [0]) and has_line(ax, [2], [1])


def test_the_growth_fit_recovers_a_line_and_propagates_errors(direct):
    def run(size, mean):
        one = with_model(load(direct), population=size)
        return dataclasses.replace(one, summary=dataclasses.replace(one.summary, mean=mean, mean_error=0.1))

    fit = fit_growth([run(10, 99), run(100, 2 + 3 * np.log(100)), run(1000, 2 + 3 * np.log(1000))])
    assert (fit.a, fit.b, fit.b_error) == pytest.approx((2, 3, 0.1 * np.sqrt(2) / np.log(10)))
    assert fit_growth([run(100, 5)]) is None
    assert limiting_slope([1, 1.5]) == pytest.approx([1, 1 / (1 + 2 * np.log(2))])


@pytest.mark.parametrize(
    "value, error, text",
    [(0.66671, 0.00023, "0.66671(23)"), (1.5, 0.0996, "1.50(10)"), (9801.4, 120, "9801(120)"), (2, 0, "2")],
)
def test_errors_are_written_in_the_last_digits(value, error, text):
    assert with_error(value, error) == text


@pytest.mark.parametrize(
    "kind, inputs, name, start",
    [
        ("report", ["tempering", "exact"], "figure.png", b"\x89PNG"),
        ("report", ["direct", "not_converged"], "figure.pdf", b"%PDF"),
        ("report", ["exact"], "figure.svg", b"<?xml"),
        ("distribution", ["tempering", "direct", "exact"], "figure.PNG", b"\x89PNG"),
        ("histograms", ["tempering"], "figure.pdf", b"%PDF"),
        ("equilibration", ["tempering"], "figure.svg", b"<?xml"),
        ("offspring", ["tempering", "exact"], "figure.pdf", b"%PDF"),
        ("evolution", ["evolution"], "figure.svg", b"<?xml"),
        ("mean", ["scan", "exact_scan"], "figure.svg", b"<?xml"),
        ("slope", ["scan", "exact_scan"], "figure.svg", b"<?xml"),
        ("delta", ["exact_scan"], "figure.svg", b"<?xml"),
    ],
)
def test_every_kind_is_written(request, tmp_path, kind, inputs, name, start):
    files = [str(request.getfixturevalue(fixture)) for fixture in inputs]
    assert main([kind, *files, "-o", str(tmp_path / name)]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    "kind, inputs, cause",
    [
        ("report", ["tempering", "direct"], "need a .pdf"),
        ("histograms", ["exact"], "no histograms"),
        ("equilibration", ["direct"], "no traces"),
        ("evolution", ["direct"], "morantail trace"),
        ("distribution", ["evolution"], "not an HDF5 file"),
        ("slope", ["direct"], "two or more population sizes"),
    ],
)
def test_a_refusal_names_the_cause_and_keeps_the_old_figure(request, capsys, tmp_path, kind, inputs, cause):
    figure = tmp_path / "figure.png"
    figure.write_text("old")
    assert main([kind, *(str(request.getfixturevalue(name)) for name in inputs), "-o", str(figure)]) == 2
    assert cause in capsys.readouterr().err and figure.read_text() == "old"


def test_the_script_draws_a_report_from_any_folder(tool, tempering, tmp_path):
    shutil.copy(tempering, tmp_path / "my $run's.h5")
    (tmp_path / "yaml.py").write_text("raise SystemExit('a file of the user was imported')")
    done = tool("plot", "my $run's.h5", "-o", "a b.svg", cwd=tmp_path, MORANTAIL_PYTHON="")
    assert (done.returncode, done.stderr) == (0, "")
    assert "Converged" in (tmp_path / "a b.svg").read_text()


@pytest.mark.parametrize(
    "arguments, cause",
    [(["histogram", "a.h5", "-o", "a.png"], "the kinds are"), (["a.h5", "-o", "a.h5"], "must end in .png")],
)
def test_the_script_refuses_wrong_arguments(tool, arguments, cause):
    done = tool("plot", *arguments)
    assert done.returncode == 2 and cause in done.stderr


def test_the_script_says_when_the_chosen_python_will_not_do(tool):
    done = tool("plot", "--help", MORANTAIL_PYTHON="false")
    assert done.returncode == 1 and "MORANTAIL_PYTHON" in done.stderr
