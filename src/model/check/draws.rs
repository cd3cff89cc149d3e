//! The sizes in which a definition with a random vector of no shape has been used. In two sizes it is
//! two different vectors, which its one name hides.

use crate::model::space::Space;
use std::collections::BTreeMap;

/// For each such definition, its space in each key or definition that uses it. The checker may try a
/// name in several spaces, and keeps the last.
#[derive(Default)]
pub(super) struct Sizes(BTreeMap<String, BTreeMap<String, Space>>);

impl Sizes {
    /// Marks a definition as one whose draw takes the size of its place.
    pub(super) fn watch(&mut self, name: &str) {
        self.0.entry(name.into()).or_default();
    }

    pub(super) fn record(&mut self, name: &str, user: &str, space: Space) {
        if let Some(uses) = self.0.get_mut(name) {
            uses.insert(user.into(), space);
        }
    }

    /// A note for each definition that has two sizes.
    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        self.0.iter().filter_map(|(name, uses)| {
            let (user, space) = uses.first_key_value()?;
            let (other, unlike) = uses.iter().find(|(_, other)| *other != space)?;
            Some(format!(
                "`{name}` is random and has no shape, so it is one vector of {space} in `{user}` and another of {unlike} in `{other}`; give it a shape, as in normal(0, 1, m, 1)"
            ))
        })
    }
}
