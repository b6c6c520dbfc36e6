fn main() -> std::process::ExitCode {
    occ::stages::abel::main()
}
