package io.firesteel.bridge

import java.nio.file.{Files, Path, Paths}

import org.scalatest.funsuite.AnyFunSuite

class NativeLibrarySuite extends AnyFunSuite {
  private val host = NativeLibrary.platform(sys.props("os.name"), sys.props("os.arch"))

  private def inFolder(body: Path => Unit): Unit = {
    val folder = Files.createTempDirectory("native")
    body(folder)
    Files.delete(folder) // fails if a library was left behind
  }

  private def failure(platform: String, folder: Path, link: String => Unit = _ => ()): String =
    intercept[NativeLibrary.Failure](
      NativeLibrary.extractAndLoad(platform, folder, link)
    ).getMessage

  test("the JVM's names for a platform map to the jar's folders") {
    assert(NativeLibrary.platform("Linux", "amd64") == "linux-x86_64")
    assert(NativeLibrary.platform("Linux", "aarch64") == "linux-aarch64")
    assert(NativeLibrary.platform("Mac OS X", "x86_64") == "macos-x86_64")
    assert(NativeLibrary.platform("Mac OS X", "arm64") == "macos-aarch64")
    assert(NativeLibrary.platform("Windows 11", "amd64") == "windows-x86_64")
  }

  test("each load gets a file of its own, which is removed afterwards") {
    inFolder { folder =>
      NativeLibrary.extractAndLoad(
        host,
        folder,
        first =>
          NativeLibrary.extractAndLoad(
            host,
            folder,
            second => assert(first != second && Files.size(Paths.get(second)) > 0): Unit
          )
      )
    }
  }

  test("an unsupported platform is named, with those that work") {
    inFolder { folder =>
      assert(failure("windows-x86_64", folder).matches(".*windows-x86_64: use Linux.*"))
    }
  }

  test("a folder that cannot be written names the setting that moves it") {
    assert(failure(host, Paths.get("/dev/null/x")).contains(NativeLibrary.FolderSetting))
  }

  test("the linker's own reason is passed on") {
    inFolder { folder =>
      val reason = "version `GLIBC_2.34' not found"
      val message = failure(host, folder, file => throw new UnsatisfiedLinkError(s"$file: $reason"))
      assert(message.contains(s"($reason)"))
    }
  }
}
