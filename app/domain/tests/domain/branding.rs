use countersign_domain::branding::{Colour, Palette, check_accent};
use proptest::prelude::*;

const BASE_CSS: &str = include_str!("../../../../style/base.css");

/// A variable of the app's stylesheet, in the light and in the dark theme.
fn surface(name: &str) -> [Colour; 2] {
    let value = BASE_CSS.split_once(&format!("{name}: light-dark(")).unwrap().1.split_once(')').unwrap().0;
    let (light, dark) = value.split_once(',').unwrap();
    [light, dark].map(|colour| colour.parse().unwrap())
}

#[test]
fn contrast_is_measured_as_wcag_defines_it() {
    let with_white = |colour: &str| format!("{:.2}", colour.parse::<Colour>().unwrap().contrast(Colour::WHITE));
    assert_eq!(["#000", "#767676", "#777", "#00f", "#fff"].map(with_white), ["21.00", "4.54", "4.48", "8.59", "1.00"]);
}

#[test]
fn an_accent_is_hex_and_dark_enough() {
    assert_eq!(
        [" #0F766E ", "0f766e", "#00F"].map(|text| check_accent(text).unwrap().to_string()),
        ["#0f766e", "#0f766e", "#0000ff"]
    );
    for text in ["", "teal", "#12345", "#0f766e80", "#+1+1+1", "#ééé", "#000;}body{"] {
        assert_eq!(check_accent(text).unwrap_err(), "Write the colour as # and six hex digits, like #0f766e.");
    }
    assert_eq!(
        check_accent("#777").unwrap_err(),
        "#777777 is too light: white text on it, and links in it, have a contrast of 4.4:1 and need 4.5:1. Try #767676."
    );
}

#[test]
fn the_standard_palette_is_the_stylesheets() {
    let Palette { light, dark } = Palette::of(None);
    assert_eq!(
        Palette::PROPERTIES.map(surface),
        [
            [light.text, dark.text],
            [light.fill, dark.fill],
            [light.fill_hover, dark.fill_hover],
            [light.wash, dark.wash],
        ]
    );
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2_000))]

    #[test]
    fn any_accent_or_the_suggestion_for_it_is_legible_on_every_surface_of_both_themes(channels: [u8; 3]) {
        let accent = check_accent(&Colour(channels).to_string())
            .or_else(|refusal| check_accent(refusal.rsplit_once("Try ").unwrap().1.trim_end_matches('.')))
            .unwrap();
        let palette = Palette::of(Some(accent));
        prop_assert_eq!(palette.light.fill, accent);
        for (theme, shades) in [palette.light, palette.dark].into_iter().enumerate() {
            let plain = ["--canvas", "--sunken", "--raised", "--hover"].map(|name| surface(name)[theme]);
            let links = plain.into_iter().chain([shades.wash]).map(|background| (shades.text, background));
            let others = [
                (Colour::WHITE, shades.fill),
                (Colour::WHITE, shades.fill_hover),
                (surface("--text")[theme], shades.wash),
                (surface("--muted")[theme], shades.wash),
            ];
            for (text, background) in links.chain(others) {
                prop_assert!(text.contrast(background) >= 4.5, "{text} on {background}, for {accent}");
            }
            prop_assert!(shades.fill.contrast(plain[0]) >= 3.0, "{} as a button, for {accent}", shades.fill);
        }
    }
}
