//! `nlh::io`.

use std::path::{Path, PathBuf};

use nlh::io::{
    Format, Nodata, Notice, Raster, ReadOptions, SampleType, Sink, Stack, StackSink, WriteOptions,
    files_read, files_replaced, is_raster, read, write,
};

use crate::*;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/release/second/stored").join(name)
}

#[test]
fn a_stored_stack_is_copied_page_by_page() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("copy.tif");
    let reading = ReadOptions::new().memory(1 << 20).decoding_memory(1 << 20).positive_only(true);
    let stack = Stack::open(stored("stack.tif"), &reading)?;
    let mut copy = StackSink::create(&path, &stack, &WriteOptions::new())?;
    for index in 0..stack.pages() {
        let mut source = stack.source(index)?;
        let (mut sink, window) = (copy.sink(source.info())?, source.info().shape().window());
        let page = source.read(window)?;
        assert_eq!(page.field().validity()[0], index > 0);
        sink.write(window, &page)?;
        copy.push(sink)?;
    }
    let _: Vec<Notice> = copy.finish()?;
    let mut last = Stack::open(&path, &ReadOptions::new())?.source(1)?;
    assert_eq!(last.read(Shape::new(2, 3).window())?.field().samples(), [6.0, 7.0, 8.0, 9.0, 10.0, 11.0]);
    assert!(is_raster(&path) && files_read(&path).contains(&path) && files_replaced(&path).contains(&path));
    Ok(())
}

#[test]
fn a_stored_matrix_is_written_in_another_format_and_type() -> Outcome {
    is_plain::<WriteOptions>();
    assert_eq!(Format::from_path("a.csv"), Some(Format::Matrix));
    let matrix = read(stored("matrix.csv"), &ReadOptions::new())?;
    assert_eq!(matrix.field().validity(), [true, true, true, true, false, true]);
    assert!(!matrix.info().notices().is_empty());

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("matrix.npy");
    let writing = WriteOptions::new().format(Some(Format::Npy)).sample_type(Some(SampleType::F64));
    let mut sink = Sink::create_with(&path, matrix.info(), &writing.memory(1 << 20))?;
    sink.write(Shape::new(2, 3).window(), &matrix)?;
    sink.finish()?;
    let copy = read(&path, &ReadOptions::new())?;
    assert_eq!((copy.info().sample_type().name(), copy.field().at(0, 1, 0)), ("float64", -2.25));
    assert!(SampleType::ALL.contains(&SampleType::F64));
    Ok(())
}

#[test]
fn an_srtm_tile_is_placed_by_its_name() -> Outcome {
    assert_eq!(Format::from_path("N46E007.hgt"), Some(Format::Hgt));
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("N46E007.hgt");
    write(&path, &Raster::from_field(Field::constant(Shape::new(1201, 1201), 500.0), SampleType::I16))?;
    let tile = read(&path, &ReadOptions::new())?;
    let (info, halved) = (tile.info(), tile.info().resampled(2402, 2402));
    let [west, width, ..]: [f64; 6] = info.geotransform().unwrap();
    assert!((west + 0.5 * width - 7.0).abs() < 1e-9 && (1200.0 * width - 1.0).abs() < 1e-9);
    assert!((2.0 * halved.geotransform().unwrap()[1] - width).abs() < 1e-12);
    assert!(info.has_same_coordinate_system(&halved) && info.scale_and_offset() == (1.0, 0.0));
    Ok(())
}

#[test]
fn a_nodata_value_matches_in_the_samples_type() {
    is_copy::<Nodata>();
    let nodata = Nodata::new(-9999.9, SampleType::F32);
    assert!(nodata.matches(f64::from(-9999.9_f32)) && !nodata.matches(-9999.0));
}
