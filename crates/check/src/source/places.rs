//! The points of a map that a script's text lists, as it would for zones, teleporters or spawns.

use glam::Vec3;

/// No map is larger, in world units.
const MAX_COORDINATE: f32 = 1000.0;

/// Each point, and where in the text it stands: three numbers in a row, of which one has a fraction.
pub fn listed_in(source: &str) -> Vec<(usize, Vec3)> {
    let mut found = Vec::new();
    let mut offset = 0;
    // A table or a call ends a row. Points within one row follow each other.
    for row in source.split_inclusive(['{', '}', '(', ')']) {
        let mut numbers = Vec::new();
        for item in row.split([',', ';']) {
            match number(item) {
                Some(number) => numbers.push(number),
                None => numbers.clear(),
            }
            if let [x, y, z] = numbers[..] {
                let point = Vec3::new(x, y, z);
                found.extend((point != point.round()).then_some((offset, point)));
                numbers.clear();
            }
        }
        offset += row.len();
    }
    found
}

/// From `12.5`, or from `x = 12.5`.
fn number(item: &str) -> Option<f32> {
    let value =
        item.rsplit('=').next()?.trim_matches(|it: char| it.is_whitespace() || "{}()".contains(it));
    value.parse().ok().filter(|number: &f32| number.abs() < MAX_COORDINATE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_three_numbers_in_a_row() {
        let source = "zones = { { 'pit', 1.5, -2, 3, 4 }, { x = 5, y = 6.25,\n z = 7 }, { 1, 2, 3 }, f(1.5, a, 2, 3) }";
        let points: Vec<_> = listed_in(source).into_iter().map(|(_, point)| point).collect();
        assert_eq!(points, [Vec3::new(1.5, -2.0, 3.0), Vec3::new(5.0, 6.25, 7.0)]);
    }
}
