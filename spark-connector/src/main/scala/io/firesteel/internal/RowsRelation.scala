package io.firesteel.internal

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, Row, SQLContext, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.sources.{BaseRelation, PrunedScan}
import org.apache.spark.sql.types.StructType

/** Makes a DataFrame of Spark's internal rows. `rows` is given the columns that a query uses. */
private[firesteel] final class RowsRelation(spark: SparkSession, val schema: StructType)(
    rows: StructType => RDD[InternalRow]
) extends BaseRelation
    with PrunedScan {

  override def sqlContext: SQLContext = spark.sqlContext

  override def needConversion: Boolean = false

  override def buildScan(columns: Array[String]): RDD[Row] =
    rows(StructType(columns.map(schema(_)))).asInstanceOf[RDD[Row]]

  def toDF: DataFrame = spark.baseRelationToDataFrame(this)

  override def toString: String = "Firesteel rows"
}
