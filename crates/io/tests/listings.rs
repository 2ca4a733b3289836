//! In a program of its own, since kept listings hold for the whole process.
#![cfg(target_os = "linux")]

use nlh_field::{Field, Shape};
use nlh_io::{KeptListings, Raster, ReadOptions, SampleType};

/// That a world file in mixed case goes unseen shows that the folder was not listed again.
#[test]
fn a_batch_lists_a_folder_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    let black = Field::constant(Shape::new(4, 4), 0.0);
    nlh_io::write(&path, &Raster::from_field(black, SampleType::U8)).unwrap();
    let is_placed = || nlh_io::read(&path, &ReadOptions::new()).unwrap().info().is_georeferenced();
    let listings = KeptListings::hold();
    assert!(!is_placed());
    std::fs::write(folder.path().join("a.Pgw"), "2\n0\n0\n-2\n100\n200\n").unwrap();
    assert!(!is_placed());
    drop(listings);
    assert!(is_placed());
}
