//! The widths at which a series can hold its numbers.

pub trait Item: Copy + Default + Ord + Into<i64> + Send + 'static {
    const RANGE: (i64, i64);

    /// `number` must be within the range.
    fn narrowed(number: i64) -> Self;
}

macro_rules! items {
    ($($width:ty),*) => {$(
        impl Item for $width {
            const RANGE: (i64, i64) = (Self::MIN as i64, Self::MAX as i64);

            #[inline(always)]
            fn narrowed(number: i64) -> Self {
                number as Self
            }
        }
    )*};
}

items!(i8, i16, i32, i64);
