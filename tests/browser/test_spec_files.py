import io
import zipfile

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.driving import press, settle, visit
from tests.spec_files import AIRLINE, CLOSE, spec_in, theirs


def drop(page, url, files):
    visit(page, f"{url}/upload")
    with page.expect_file_chooser() as chooser:
        page.locator(".dropzone").click()
    chooser.value.set_files(files)
    page.wait_for_url("**file=**")
    settle(page)


def test_dropped_spec_files_become_indicators(page, serve, tmp_path):
    (folder := tmp_path / "specs").mkdir()
    (tmp_path / "catalogue.toml").touch()
    shops = spec_in(folder, AIRLINE + "regression{variables=td} x11{} history{}", name="shops")
    cars = spec_in(folder, AIRLINE + "seats{}", own="span=(2007.1,)", name="cars")
    url = serve(tmp_path)

    def assert_as_the_program(id, spec):
        table = pd.read_csv(io.BytesIO(page.request.get(f"{url}/download/{id}.csv").body()))
        np.testing.assert_allclose(table["adjusted"], theirs(spec), rtol=CLOSE)

    drop(page, url, [shops, folder / "shops.dat", cars])
    expect(page.locator("main")).to_contain_text("'cars.dat' did not come with the spec")
    page.get_by_role("button", name="Adjust").click()
    page.wait_for_url("**/series/**")
    expect(page.locator("main")).to_contain_text("these specs are not run: history")
    assert_as_the_program(page.url.rpartition("/")[2], shops)

    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for path in folder.iterdir():
            archive.write(path, f"{path.suffix[1:]}/{path.name}")
    drop(page, url, tmp_path / "all.zip")
    press(page, "Add all 2 as indicators")
    assert_as_the_program("cars", cars)

    visit(page, f"{url}/series/cars?open=settings&overlay=airline")
    expect(page.locator("#chart-series .graph")).to_contain_text("Airline")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export as an X-13 spec file").click()
    download.value.save_as(tmp_path / "back.spc")
    assert_as_the_program("cars", tmp_path / "back.spc")
