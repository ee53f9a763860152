//! What the tasks of one process share, so that a file is loaded once for them all.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

/// A map that forgets what has gone unused for longest.
pub struct RecentlyUsed<K, V: ?Sized> {
    capacity: usize,
    held: Mutex<Option<Held<K, V>>>,
}

struct Held<K, V: ?Sized> {
    values: HashMap<K, (u64, Arc<V>)>,
    by_last_use: BTreeMap<u64, K>,
}

impl<K: Clone + Eq + Hash, V: ?Sized> RecentlyUsed<K, V> {
    pub const fn new(capacity: usize) -> Self {
        Self { capacity, held: Mutex::new(None) }
    }

    pub fn get(&self, key: &K) -> Option<Arc<V>> {
        let value = self.with(|held| held.values.get(key).map(|(_, value)| value.clone()))?;
        Some(self.put(key.clone(), value))
    }

    pub fn put(&self, key: K, value: Arc<V>) -> Arc<V> {
        self.with(|Held { values, by_last_use }| {
            let now = by_last_use.last_key_value().map_or(0, |(last, _)| last + 1);
            by_last_use.insert(now, key.clone());
            if let Some((before, _)) = values.insert(key, (now, value.clone())) {
                by_last_use.remove(&before);
            }
            if values.len() > self.capacity {
                by_last_use.pop_first().and_then(|(_, oldest)| values.remove(&oldest));
            }
        });
        value
    }

    /// No lock is held while `load` runs, so two threads that start together may both run it.
    pub fn get_or<E>(
        &self,
        key: &K,
        load: impl FnOnce() -> Result<Arc<V>, E>,
    ) -> Result<Arc<V>, E> {
        self.get(key).map_or_else(|| Ok(self.put(key.clone(), load()?)), Ok)
    }

    fn with<T>(&self, work: impl FnOnce(&mut Held<K, V>) -> T) -> T {
        let empty = || Held { values: HashMap::new(), by_last_use: BTreeMap::new() };
        work(self.held.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(empty))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_one_unused_for_longest_is_forgotten() {
        let recent = RecentlyUsed::new(2);
        [1, 2].into_iter().for_each(|key| drop(recent.put(key, Arc::new(key))));
        recent.get(&1);
        recent.put(3, Arc::new(3));
        assert_eq!([1, 2, 3].map(|key| recent.get(&key).is_some()), [true, false, true]);
    }
}
