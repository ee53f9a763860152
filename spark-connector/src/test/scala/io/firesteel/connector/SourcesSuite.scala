package io.firesteel.connector

import java.util.ServiceLoader

import org.apache.spark.sql.sources.DataSourceRegister
import org.scalatest.funsuite.AnyFunSuite

import io.firesteel.bridge.Core

class SourcesSuite extends AnyFunSuite {
  test("Spark's service file has each format of the core under both names, and no other") {
    val found = Set.newBuilder[String]
    ServiceLoader.load(classOf[DataSourceRegister]).forEach {
      case source: GenomicsSource => val _ = found += source.shortName()
      case _ => ()
    }
    val names = Core.formats ++ Seq("bigvcf", "bigbgen")
    val old = Seq("vcf", "bigvcf", "bgen", "bigbgen").map("com.databricks." + _)
    assert(found.result() == names.flatMap(name => Seq(name, s"firesteel-$name")).toSet ++ old)
  }
}
