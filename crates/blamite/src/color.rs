//! Colours. They are floats, since a small step of hue would round away in eight bits.

use palette::{FromColor, Srgb};
use serde::{Deserialize, Serialize};

/// Each channel is from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Color {
    pub r: f32,
    pub g: f32,
    pub b: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hsv {
    /// In degrees. It comes round after 360.
    pub h: f32,
    /// These two are from 0 to 1.
    pub s: f32,
    pub v: f32,
}

impl Color {
    pub fn to_hsv(self) -> Hsv {
        let hsv = palette::Hsv::from_color(Srgb::new(self.r, self.g, self.b));
        Hsv { h: hsv.hue.into_positive_degrees(), s: hsv.saturation, v: hsv.value }
    }
}

impl Hsv {
    pub fn to_rgb(self) -> Color {
        let (r, g, b) =
            Srgb::from_color(palette::Hsv::new(self.h, self.s, self.v)).into_components();
        Color { r, g, b }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn hue_comes_round() {
        assert_eq!(Hsv { h: 480.0, s: 1.0, v: 1.0 }.to_rgb(), Color { r: 0.0, g: 1.0, b: 0.0 });
        assert_eq!(Color { r: 0.0, g: 0.0, b: 0.5 }.to_hsv(), Hsv { h: 240.0, s: 1.0, v: 0.5 });
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn a_colour_survives_a_round_trip([r, g, b] in prop::array::uniform3(0f32..=1.0)) {
            let back = Color { r, g, b }.to_hsv().to_rgb();
            prop_assert!((back.r - r).abs() + (back.g - g).abs() + (back.b - b).abs() < 1e-4);
        }
    }
}
