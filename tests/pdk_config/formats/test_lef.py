from fftforge.pdk_config.formats.lef import macro_sizes


def test_each_macro_gets_its_own_size_and_a_site_gets_none():
    lef = "SITE s\n  SIZE 0.46 BY 2.72 ;\nEND s\n"
    lef += "MACRO a\n  SIZE  1.38 BY  2.72 ;\nEND a\nMACRO b\n  CLASS BLOCK ;\n  SIZE 300 BY 700.5;\nEND b\n"
    assert macro_sizes(lef) == {"a": (1.38, 2.72), "b": (300, 700.5)}
