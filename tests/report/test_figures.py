from rogena_sim.report.figures import panels, plain_scale


def test_a_panel_of_zeros_gets_a_whole_scale_and_others_keep_theirs():
    _, (zeros, counts) = panels(1, 2, 3.0)
    for axes, values in ((zeros, [0, 0]), (counts, [0, 40])):
        axes.plot([1, 2], values)
        axes.axhline(0)
        plain_scale(axes)
    assert list(zeros.get_yticks()) == [0, 1]
    assert counts.get_ylim()[1] >= 40
