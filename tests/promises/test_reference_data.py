import pytest

from tests.support.shared import shared_path


def test_a_missing_reference_file_fails_in_ci_and_skips_elsewhere(monkeypatch, tmp_path):
    monkeypatch.setenv("WARDCAST_TEST_DATA", str(tmp_path))
    for ci, outcome in (("true", pytest.fail.Exception), ("", pytest.skip.Exception)):
        monkeypatch.setenv("CI", ci)
        with pytest.raises(BaseException, match=r"absent\.csv is missing") as raised:
            shared_path("absent.csv")
        assert raised.type is outcome
