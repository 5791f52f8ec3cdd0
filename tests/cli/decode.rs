use super::Shell;

/// The exported patterns are the frames of a perfect camera that sees the projector pixel for pixel.
fn scanned() -> Shell {
    let shell = Shell::new();
    shell.ok("new --projector pico2 --mode 6 --add white --add black --add gray --add gray:axis=y -o a.ron");
    shell.ok("export a.ron --format png -o frames");
    shell
}

#[test]
fn the_maps_hold_each_pixel_s_own_column_and_row() {
    let shell = scanned();
    std::fs::write(shell.path("frames/notes.txt"), "f/4").unwrap();
    let ran = shell.run("decode a.ron frames -o maps --json");
    assert!(
        ran.status == 0 && ran.err.contains("notes.txt") && ran.out.contains("\"decoded\": 1.0"),
        "{}{}",
        ran.out,
        ran.err
    );
    for (name, own) in [("x", (|pixel| pixel % 480) as fn(usize) -> usize), ("y", |pixel| pixel / 480)] {
        let file = std::fs::File::open(shell.path(&format!("maps/{name}.tiff"))).unwrap();
        let tiff::decoder::DecodingResult::F32(map) =
            tiff::decoder::Decoder::new(file).unwrap().read_image().unwrap()
        else {
            panic!("{name} holds no floats")
        };
        assert!(map.into_iter().eq((0..480 * 320).map(|pixel| own(pixel) as f32)), "{name}");
    }
}

#[test]
fn frames_that_cannot_belong_together_are_refused_by_name() {
    let shell = scanned();
    image::GrayImage::new(64, 48).save(shell.path("frames/preview.png")).unwrap();
    assert!(
        shell.fails("decode a.ron frames").contains("preview.png is 64x48, but pattern_0000.png is 480x320")
    );
    assert!(shell.fails("decode a.ron frames/preview.png").contains("the captures have 1 frame"));
    shell.ok("new --projector pico2 --mode 6 --add checkerboard -o b.ron");
    assert_eq!(shell.json("decode b.ron frames --json")["ok"], false);
}

#[test]
fn a_folder_of_grey_bmp_files_and_a_tiff_with_a_page_for_each_frame_give_the_maps_of_png_files() {
    let shell = scanned();
    std::fs::create_dir(shell.path("bmp")).unwrap();
    let mut stack =
        tiff::encoder::TiffEncoder::new(std::fs::File::create(shell.path("stack.tif")).unwrap()).unwrap();
    for index in 0..20 {
        let frame = image::open(shell.path(&format!("frames/pattern_{index:04}.png"))).unwrap().into_luma8();
        frame.save(shell.path(&format!("bmp/{index}.bmp"))).unwrap();
        stack.write_image::<tiff::encoder::colortype::Gray8>(480, 320, &frame).unwrap();
    }
    let [png, bmp, tiff] = ["frames", "bmp", "stack.tif"].map(|source| {
        shell.ok(&format!("decode a.ron {source} -o maps"));
        ["x", "y"].map(|axis| std::fs::read(shell.path(&format!("maps/{axis}.tiff"))).unwrap())
    });
    assert!(png == bmp && png == tiff);
}
