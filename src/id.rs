//! Numbers that name things, each of a type that cannot be taken for another.

/// Declares a type for places in a list. It indexes slices and vectors.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub u32);

        #[allow(dead_code, reason = "not every id needs each")]
        impl $name {
            #[inline(always)]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// The id `count` places on.
            #[inline(always)]
            pub const fn plus(self, count: usize) -> Self {
                Self(self.0 + count as u32)
            }

            /// Each of `items`, with its id.
            pub fn each<T>(items: &[T]) -> impl DoubleEndedIterator<Item = (Self, &T)> + Clone {
                items.iter().enumerate().map(|(index, item)| (Self::new(index), item))
            }

            /// The first `count` ids.
            pub fn below(count: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
                (0..count as u32).map(Self)
            }
        }

        $crate::id::id!(@indexes $name, [T]);
        $crate::id::id!(@indexes $name, Vec<T>);
    };
    (@indexes $name:ident, $list:ty) => {
        impl<T> std::ops::Index<$name> for $list {
            type Output = T;

            #[inline(always)]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $list {
            #[inline(always)]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}

pub(crate) use id;
