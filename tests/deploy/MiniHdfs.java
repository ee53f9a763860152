import java.io.File;
import java.nio.file.Files;
import java.nio.file.Paths;

import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.MiniDFSCluster;

/** Serves a copy of a folder as /data on loopback. Arguments: storage, port, folder, ready file. */
public class MiniHdfs {
  public static void main(String[] arguments) throws Exception {
    Configuration conf = new Configuration();
    conf.set("dfs.blocksize", "1048576");
    MiniDFSCluster cluster =
        new MiniDFSCluster.Builder(conf, new File(arguments[0]))
            .nameNodePort(Integer.parseInt(arguments[1]))
            .hosts(new String[] {"127.0.0.1"})
            .build();
    cluster.getFileSystem().copyFromLocalFile(new Path(arguments[2]), new Path("/data"));
    Files.createFile(Paths.get(arguments[3]));
    Thread.currentThread().join();
  }
}
