"""Installing into a profile that LibreOffice has already made, which needs no LibreOffice."""

from xml.etree import ElementTree

from hybridstor.excel.addin.places import calc_profile

EMPTY_LIBRARY = '<library:library xmlns:library="http://openoffice.org/2000/library" library:name="Standard"/>'


def modules_listed(index):
    return [name for module in ElementTree.parse(index).getroot() for name in module.attrib.values()]


def test_an_empty_library_lists_the_addin_once_until_it_is_uninstalled(cli, tmp_path, monkeypatch):
    for name in ("XDG_CONFIG_HOME", "APPDATA", "HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    index = calc_profile() / "basic/Standard/script.xlb"
    index.parent.mkdir(parents=True)
    index.write_text(EMPTY_LIBRARY)

    for _ in range(2):
        assert cli("addin", "install", "--host", "libreoffice").exit_code == 0
    assert modules_listed(index) == ["hybridstor"]
    assert "Function HYBRID_IRR(" in ElementTree.parse(index.with_name("hybridstor.xba")).getroot().text

    assert cli("addin", "uninstall", "--host", "libreoffice").exit_code == 0
    assert modules_listed(index) == []
    assert list(index.parent.iterdir()) == [index]
