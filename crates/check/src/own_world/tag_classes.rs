//! Guesses the class of a tag that a script knows only by its path.

use sappsim_halo::TagClass;

/// Words that give a class away. The first that a tag's name holds decides.
const NAME_HINTS: [(&str, &[u8; 4]); 9] = [
    ("melee", b"jpt!"),
    ("damage", b"jpt!"),
    ("explosion", b"jpt!"),
    ("dmg", b"jpt!"),
    ("bullet", b"proj"),
    ("projectile", b"proj"),
    ("bolt", b"proj"),
    ("gun", b"weap"),
    ("cannon", b"weap"),
];
/// The same for its folders.
const FOLDER_HINTS: [(&str, &[u8; 4]); 7] = [
    ("weapon", b"weap"),
    ("vehicle", b"vehi"),
    ("character", b"bipd"),
    ("biped", b"bipd"),
    ("powerup", b"eqip"),
    ("equipment", b"eqip"),
    ("scenery", b"scen"),
];
/// The classes that scripts most often ask about come first.
const LIKELIEST: [&[u8; 4]; 7] = [b"weap", b"vehi", b"jpt!", b"bipd", b"eqip", b"proj", b"scen"];

/// `compared_with` has the classes of a stock tag that the script has held the path against.
/// `None` if that is no tag which players meet.
pub fn guess(path: &str, compared_with: &[TagClass]) -> Option<TagClass> {
    let path = path.to_lowercase();
    let (folders, name) = path.rsplit_once('\\')?;
    let by_name = NAME_HINTS.iter().filter(|(word, _)| name.contains(word));
    let by_folder = FOLDER_HINTS.iter().filter(|(word, _)| folders.contains(word));
    let hinted = by_name.chain(by_folder).map(|(_, letters)| *letters);
    hinted.chain(LIKELIEST).map(TagClass::of).find(|class| compared_with.contains(class))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stock_tag_limits_the_class_and_the_path_chooses() {
        let [damage, projectile, sound] = [b"jpt!", b"proj", b"snd!"].map(TagClass::of);
        assert_eq!(guess(r"harbour\harpoon\bullet", &[damage, projectile]), Some(projectile));
        assert_eq!(guess(r"harbour\weapons\harpoon\tip", &[damage, projectile]), Some(damage));
        assert_eq!(guess(r"harbour\weapons\harpoon", &[sound]), None);
    }
}
