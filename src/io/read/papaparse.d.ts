// The browser build, which unlike the main one does not import Node's streams.
declare module "papaparse/papaparse.min.js" {
  import Papa from "papaparse";
  export default Papa;
}
