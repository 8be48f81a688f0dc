import pytest
from fake_radios import null_usrps, use_soapy_test_driver
from gnuradio import uhd


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test has a folder of its own, and can reach no real radio."""
    use_soapy_test_driver(tmp_path, monkeypatch)
    for name, fake in null_usrps().items():
        monkeypatch.setattr(uhd, name, fake)
    return tmp_path
