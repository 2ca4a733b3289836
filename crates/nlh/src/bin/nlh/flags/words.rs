//! Flags whose value is one of a few words.

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub fn words<T: Copy + Send + Sync + 'static>(
    table: &[(&'static str, T)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let table = table.to_vec();
    PossibleValuesParser::new(table.iter().map(|&(word, _)| word).collect::<Vec<_>>()).try_map(move |given| {
        table.iter().find(|(word, _)| *word == given).map(|&(_, value)| value).ok_or("unknown word")
    })
}
