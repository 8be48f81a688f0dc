import pytest
from fake_radios import null_usrps, use_soapy_test_driver
from gnuradio import uhd

from apskshape.radios import driver_process


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test has a folder of its own, and can reach no real radio."""
    use_soapy_test_driver(tmp_path, monkeypatch)
    for name, fake in null_usrps().items():
        monkeypatch.setattr(uhd, name, fake)
    start, program = driver_process.Driver.__init__, driver_process._PROGRAM

    def start_safely(driver, requests):
        is_usrp = any(request.is_usrp for request in requests.values())
        monkeypatch.setattr(driver_process, "_PROGRAM", "fake_radios" if is_usrp else program)
        start(driver, requests)

    monkeypatch.setattr(driver_process.Driver, "__init__", start_safely)
    return tmp_path
