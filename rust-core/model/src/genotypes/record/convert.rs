//! A series as another type. After a union, a row's value may have a type that its column lacks.

use firesteel_base::types::Scalar;
use firesteel_base::{Error, Result};

use super::field_type::FieldType;
use super::series::{NULL, Series};

impl Series {
    /// Fails if a value would be lost or changed. Anything but a map can be a string, spelled as
    /// in a VCF.
    pub fn converted(&self, form: FieldType) -> Result<Self> {
        let mut to = Self { form, ..Self::default() };
        let mut text = Vec::new();
        for span in self.spans() {
            match (self.form, form) {
                _ if span.is_null() => to.push_sample(span.length),
                (FieldType::List(_), FieldType::TEXT) if span.length == 0 => to.push_sample(NULL),
                (FieldType::List(_), FieldType::TEXT) => {
                    text.clear();
                    for item in span.items() {
                        if self.is_null(item) {
                            text.push(b'.')
                        } else {
                            self.spell(item, &mut text)
                        }
                        text.push(b',');
                    }
                    to.push_sample(1);
                    to.texts.push(&text[..text.len() - 1])?;
                }
                (FieldType::One(_), FieldType::One(_))
                | (FieldType::One(_) | FieldType::List(_), FieldType::List(_)) => {
                    to.push_sample(span.length);
                    span.items().try_for_each(|item| to.push_converted(self, item, &mut text))?;
                }
                _ => return Err(self.does_not_fit(form)),
            }
        }
        to.share_length();
        Ok(to)
    }

    fn push_converted(&mut self, from: &Self, item: usize, text: &mut Vec<u8>) -> Result<()> {
        if from.is_null(item) {
            return self.push_null_item();
        }
        if self.form.is_text() {
            text.clear();
            from.spell(item, text);
            return self.texts.push(text);
        }
        let number = from.number_as(item, self.form).ok_or_else(|| from.does_not_fit(self.form))?;
        self.numbers.push(number);
        Ok(())
    }

    /// `None` unless that type holds the item exactly.
    fn number_as(&self, item: usize, form: FieldType) -> Option<i64> {
        let (&number, (least, most)) = (self.numbers.get(item)?, form.range());
        let real = self.real(item);
        let is_exact = !self.form.is_whole() || real as i128 == i128::from(number);
        match (self.form.item(), form.item()) {
            (from, to) if from == to => Some(number),
            (Scalar::Boolean, _) | (_, Scalar::Boolean) => None,
            (_, Scalar::Double) => is_exact.then_some(real.to_bits() as i64),
            (_, Scalar::Float) => (is_exact && (f64::from(real as f32) == real || real.is_nan()))
                .then_some(((real as f32).to_bits() as i32).into()),
            _ if self.form.is_whole() => (least..=most).contains(&number).then_some(number),
            _ => Some(real as i64)
                .filter(|&whole| whole as f64 == real && (least..most).contains(&whole)),
        }
    }

    fn does_not_fit(&self, form: FieldType) -> Error {
        Error::malformed(format!(
            "it holds {}, which does not fit {form}, the type of its column; unpack each cohort \
             before the union, or read them with one schema. To replace a Delta table's rows, set \
             overwriteSchema",
            self.form
        ))
    }
}
